"""The generated files follow the schema, and plain Snakemake reads them as the command does."""

from pathlib import Path

import pytest
from snakemake.cli import parse_config
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings, settings_from
from seisvitals.inputs.settings.reference import default_file, reference_page

ROOT = Path(__file__).parents[3]
DEFAULTS = ROOT / "config" / "config.yaml"


def test_the_files_have_not_drifted():
    assert DEFAULTS.read_text(encoding="utf-8") == default_file(), "run `make reference`"
    assert (ROOT / "docs" / "settings.md").read_text(encoding="utf-8") == reference_page()


def test_both_loaders_read_the_default_file_as_the_defaults():
    assert load_settings(DEFAULTS) == load_settings()
    assert settings_from(load_configfile(DEFAULTS), "Snakemake") == load_settings()


def test_snakemakes_config_values():
    config = load_configfile(DEFAULTS)
    plain = ["archive=a b", "first_day=2024-03-01"]
    nested = ["day={start: 18:00}", "trigger={level: 4}", "waveforms={mapping: {010: NO}}"]
    update_config(config, parse_config(plain + nested))
    same = ["day.start=18:00", "trigger.level=4", "waveforms.mapping.010=NO"]
    assert settings_from(config, "Snakemake") == load_settings(None, plain + same)


@pytest.mark.parametrize(
    "text",
    [
        "day: {start: 18:00}",
        "waveforms: {mapping: {010: A}}",
        "waveforms: {mapping: {A: NO}}",
        "archive: 2024.10",
    ],
)
def test_text_that_snakemakes_yaml_turned_into_a_number_is_refused(tmp_path, text):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match="Put quotes round it"):
        settings_from(load_configfile(tmp_path / "mine.yaml"), "Snakemake")
