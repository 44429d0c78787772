import datetime as dt
import re
from pathlib import Path

import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings

TEXT = """\
# Réglages
day:
  timezone: America/Santiago
  start: 18:00
waveforms:
  mapping:
    010: Galería
    NO: "Shaft:Z"
ranking:
  horizon_h: 2.5e-1
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text, *assignments, encoding="utf-8", **given):
        (tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
        return load_settings(tmp_path / "mine.yaml", assignments, **given)

    return load_text


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_stays_as_typed_in_any_encoding(load, caplog, encoding, line_end):
    settings = load(TEXT.replace("\n", line_end), encoding=encoding)
    assert settings.waveforms.mapping == {"010": "Galería", "NO": "Shaft:Z"}
    assert (settings.day.start, settings.ranking.horizon_h) == (dt.time(18), 0.25)
    assert ("mine.yaml: read as cp1252, which is a guess" in caplog.text) == (encoding == "cp1252")


def test_no_break_spaces(load):
    assert load(TEXT.replace(" ", "\xa0")) == load(TEXT)


def test_another_code_page_may_be_guessed_only_in_comments(load):
    words = "Северный штрек, горизонт триста"
    assert load(f"# {words}\nout: a", encoding="cp1251").out.name == "a"
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load(f"out: {words}", encoding="cp1251")


def test_arguments_override_assignments_which_override_the_file(load):
    assignments = "ranking.horizon_h=2", "waveforms.mapping.XX.A.*=B", "out=a", "sensors=007"
    settings = load(TEXT, *assignments, out=Path("b"), sensors=None)
    assert settings.ranking.horizon_h == 2
    assert settings.waveforms.mapping == {"010": "Galería", "NO": "Shaft:Z", "XX.A.*": "B"}
    assert (settings.out, settings.sensors) == (Path.cwd() / "b", Path.cwd() / "007")


@pytest.mark.parametrize("text", ["", "# nothing\n", "ranking:\n", "---\narchive: null\n"])
def test_nothing_set_leaves_the_defaults(load, text):
    assert load(text) == load_settings()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ranking: {horizon: 1}", "Did you mean `ranking.horizon_h`?"),
        ("horizon_h: 1", "Did you mean `ranking.horizon_h`?"),
        ("Trigger: {level: 4}", "Did you mean `trigger`?"),
        ("ranking: 1", "`ranking` is a section"),
        ("trigger: {level: high}", "`trigger.level` is 'high'; it should be a valid number"),
        ("trigger:\n  level: 4,5", "`trigger.level` is '4,5'"),
        ("trigger: {level: nan}", "finite"),
        ("ranking: {horizon_h: -1}", "greater than 0, or 'auto'"),
        ("waveforms: {layout: both}", "'auto', 'continuous' or 'triggered'"),
        ("day: {timezone: Mars}", "IANA time zone"),
        ("day: {start: '06:00+02:00'}", "day.timezone"),
        ("first_day: 01/02/2024", "`first_day` is '01/02/2024'; it should be a date as YYYY-MM-DD"),
        ("waveforms:\n  mapping:\n    ND5:", "`waveforms.mapping.ND5` has no value"),
        ("out: a\nout: b", "line 2: this is not valid YAML: out is given twice"),
        ("day:\n\tstart: 1", "line 2"),
        ("- a", "expected lines of `key: value`"),
    ],
)
def test_a_mistake_names_the_file_and_the_cure(load, text, message):
    with pytest.raises(InputError, match=rf"mine\.yaml.*{re.escape(message)}"):
        load(text)


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["trigger.level"], "write it as section.key=value"),
        (["triger.level=4"], "--set triger.level=4: there is no setting `triger`"),
        (["trigger.low_hz=90", "trigger.high_hz=20"], "low_hz must be below high_hz"),
        (["first_day=2024-03-02", "last_day=2024-03-01"], "is after the last"),
    ],
)
def test_mistaken_assignments(assignments, message):
    with pytest.raises(InputError, match=message):
        load_settings(None, assignments)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no such settings file"):
        load_settings(tmp_path / "absent.yaml")
