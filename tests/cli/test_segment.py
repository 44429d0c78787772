import io

import numpy as np
import obspy
import pandas as pd
import pytest
from typer.testing import CliRunner

from seisvitals._core.errors import InputError
from seisvitals.cli.app import app
from seisvitals.simulation.studies.segmentation_records import damped_sine

ONSETS_S = [2.0, 2.4, 12.0]


def trace(channel="GPZ"):
    times_s = np.arange(8000) / 500
    samples = np.random.default_rng(0).normal(size=8000)
    samples += sum(12 * damped_sine(times_s - onset_s) for onset_s in ONSETS_S)
    header = {"network": "XX", "station": "A", "channel": channel, "sampling_rate": 500}
    header["starttime"] = obspy.UTCDateTime(2024, 3, 1)
    return obspy.Trace(np.rint(50 * samples + 3e4).astype(np.int32), header)


def run(*arguments):
    return CliRunner().invoke(app, ["segment", *map(str, arguments)], catch_exceptions=False)


def table(*arguments):
    return pd.read_csv(io.StringIO(run(*arguments).stdout))


@pytest.mark.parametrize(
    ("form", "method"), [("MSEED", "markov"), ("SAC", "stalta"), ("GSE2", "gaussian")]
)
def test_any_format_gives_csv(tmp_path, form, method):
    trace().write(str(tmp_path / "a"), form)
    found = table(tmp_path / "a", "--method", method)
    assert list(found) == ["channel", "start_s", "end_s"]
    assert found["channel"].str.endswith("A..GPZ").all()
    assert found["start_s"].tolist() == pytest.approx(ONSETS_S, abs=0.01)


def test_channels_without_an_event_are_named(tmp_path):
    quiet = trace("GPE").slice(obspy.UTCDateTime(2024, 3, 1, 0, 0, 5))
    quiet.data = quiet.data[:3000]
    obspy.Stream([trace(), quiet]).write(tmp_path / "a.mseed", "MSEED")
    result = run(tmp_path / "a.mseed")
    assert result.stderr == "No event was found on 1 of 2 channels: XX.A..GPE.\n"
    assert "GPE" not in result.stdout
    assert not run(tmp_path / "a.mseed", "--channel", "*Z").stderr


def test_times_run_on_across_gaps_and_are_drawn(tmp_path):
    whole, start = trace(), obspy.UTCDateTime(2024, 3, 1)
    parts = [whole.slice(start + a, start + b) for a, b in ((0, 6), (9, 12.1), (12.15, 16))]
    obspy.Stream([*parts, trace("GPE")]).write(tmp_path / "a.mseed", "MSEED")
    found = table(tmp_path / "a.mseed", "--plot", tmp_path / "a.png")
    assert found["start_s"].tolist() == pytest.approx(2 * ONSETS_S, abs=0.01)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    merged = table(tmp_path / "a.mseed", "--channel", "*E", "--no-split")
    assert merged["start_s"].tolist() == pytest.approx([2, 12], abs=0.01)


def test_a_dead_channel_has_no_rows_and_a_cut_file_a_warning(tmp_path):
    dead = trace()
    dead.data[:] = 7
    dead.write(tmp_path / "dead.mseed", "MSEED")
    assert (
        run(tmp_path / "dead.mseed", "--plot", tmp_path / "a.svg").stdout
        == "channel,start_s,end_s\n"
    )
    trace().write(tmp_path / "cut.mseed", "MSEED", reclen=512)
    (tmp_path / "cut.mseed").write_bytes((tmp_path / "cut.mseed").read_bytes()[:-100])
    result = run(tmp_path / "cut.mseed")
    assert result.stdout.count("GPZ") == 3
    assert "cut.mseed" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.mseed"], "absent.mseed: there is no such file"),
        (["."], "not a file"),
        (["notes.txt"], "notes.txt: not a waveform file"),
        (["a.mseed", "--channel", "*N"], "Try one of XX.A..GPZ"),
        (["a.mseed", "--plot", "a.mseed"], "end the name in .png"),
        (["a.mseed", "--plot", "notes.txt/a.png"], "Cannot write"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    trace().write("a.mseed", "MSEED")
    (tmp_path / "notes.txt").write_text("nothing to see here\n")
    with pytest.raises(InputError, match=words):
        run(*arguments)
