"""The settings. `config/config.yaml` and `docs/settings.md` are generated from this file."""

import datetime as dt
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from seisvitals.inputs.settings.location import Location
from seisvitals.inputs.settings.placement import Placement
from seisvitals.inputs.settings.repairs import Repairs
from seisvitals.inputs.settings.section import Auto, Positive, Section, Share, setting
from seisvitals.inputs.settings.segmentation import Segmentation
from seisvitals.inputs.settings.sensitivity import Sensitivity
from seisvitals.inputs.settings.trigger import Trigger
from seisvitals.inputs.tables.options import TableOptions


class Day(Section):
    timezone: str = setting("UTC", "The zone in which days are counted, such as America/Santiago.")
    start: dt.time = setting(dt.time(0), "The time on that zone's clock at which a day begins.")

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("give an IANA time zone, such as UTC or America/Santiago") from None
        return name

    @field_validator("start", mode="before")
    @classmethod
    def _is_clock_time(cls, value: Any) -> Any:
        if isinstance(value, int | float):
            raise ValueError("give a time of day, such as 06:00")
        if isinstance(value, str) and not set(value).isdisjoint("+-Zz"):
            raise ValueError("give the time alone, such as 06:00, and its zone in day.timezone")
        return f"0{value}" if isinstance(value, str) and value.find(":") == 1 else value


class Waveforms(Section):
    layout: Literal["auto", "continuous", "triggered"] = setting(
        "auto", "Whether the archive is continuous or holds records that the mine's system cut."
    )
    mapping: dict[str, str] = setting(
        {},
        "From a station code, a trace number or a pattern of channel ids to a sensor of the table,"
        ' optionally with an axis: {"1": "Shaft north:Z"}.',
    )
    date_order: Literal["auto", "day_first", "month_first"] = setting(
        "auto", "How a SEG-2 date such as 03/12/2024 is read. `auto` follows the other files."
    )


class Scan(Section):
    window_s: Annotated[float, Field(ge=10, le=3600)] | Auto = setting(
        "auto", "The length of a background spectrum's window. `auto` is 30 to 600 s."
    )
    shard_samples: int = setting(
        2_000_000_000, "The most samples that one scan job should take.", ge=1000
    )


class Noise(Section):
    mains_hz: Annotated[float, Field(ge=10, le=1000)] | Auto = setting(
        "auto", "The supply's frequency. `auto` finds 50 or 60 Hz in the spectra."
    )
    harmonics: int = setting(20, "How many harmonics of the supply ENM sums.", ge=1, le=200)
    drift_hz: float = setting(0.25, "How far the supply may drift.", ge=0, le=2)
    lobe_bins: float = setting(
        3.0, "The half-width of a line, in bins; 0 gives ENM as the paper prints it.", ge=0, le=20
    )
    low_hz: Annotated[float, Field(ge=0)] | Auto = setting(
        "auto", "The lower edge of every indicator's band. `auto` is rate / 40, at most 10 Hz."
    )
    limit_hz: Positive | Auto = setting(
        "auto", "The upper edge of ENM's band (f_lim). `auto` is just past the last harmonic."
    )
    hfnr_cutoff_hz: Positive | Literal["auto", "per_record"] = setting(
        "auto",
        "HFNR's cut-off. `auto` takes it from the day's events. `per_record` is the paper's form.",
    )
    hfnr_share: Share = setting(0.95, "The share of the events' power below that cut-off.")
    noise_sigma: Literal["whole_record", "sampled"] = setting(
        "whole_record", "SNR's noise: the record's MAD, or the paper's mean over random samples."
    )
    enm_threshold: Annotated[float, Field(ge=0, le=100)] | Auto = setting(
        "auto", "A seismogram is noisy above this ENM, in percent."
    )
    hfnr_threshold: float | Auto = setting("auto", "A seismogram is noisy below this HFNR, in dB.")
    snr_threshold: float | Auto = setting("auto", "A seismogram is noisy below this SNR, in dB.")


class Events(Section):
    min_sensors: int = setting(3, "How many sensors make an event.", ge=2)
    slowest_m_s: Positive = setting(2000.0, "The slowest wave that activations are grouped by.")


class Ranking(Section):
    horizon_h: Positive | Auto = setting(
        "auto",
        "The time t* that reliability looks ahead. `auto` is 0.5 h, less on a short or busy day.",
    )
    min_intervals: int = setting(
        50, "The intervals needed to trust a Weibull fit fully, and for `s_published`.", ge=5
    )
    inspect_share: Share = setting(0.15, "The lowest share of the ranking, marked for inspection.")


class Findings(Section):
    line_db: Positive = setting(
        15.0, "A spectral line this high above its surroundings is reported."
    )
    level_db: Positive = setting(
        12.0,
        "A noise floor or a gain this far from similar sensors' is a fault. More if they scatter.",
    )
    lost_share: Share = setting(0.05, "Losing this share of the time or the records is a fault.")
    missed_share: Share = setting(0.25, "Missing this share of the expected events is a fault.")


class Cluster(Section):
    partition: str | None = setting(None, "The Slurm partition. The cluster's default if unset.")
    account: str | None = setting(None, "The Slurm account to charge. Your default if unset.")
    time_factor: Positive = setting(1.0, "Multiplies the time that each job asks for.")
    memory_factor: Positive = setting(1.0, "Multiplies the memory that each job asks for.")


class Notify(Section):
    webhook: str | None = setting(
        None, "An http or https address to post `summary.json` to, or `env:NAME`.", repr=False
    )
    when: Literal["new_result", "faults_change"] = setting(
        "new_result", "Post for every new day, or only when the list of open faults changes."
    )
    timeout_s: float = setting(10.0, "How long to wait for each address.", gt=0, le=600)
    targets: list[str] = setting(
        [],
        "More addresses to alert: e-mail, Slack, Teams, Google Chat or any that Apprise knows."
        " `env:NAME` takes one from that environment variable.",
        repr=False,
    )
    min_silence_h: float = setting(
        0.5, "`seisvitals status` reports no silence that is shorter than this.", gt=0, le=240
    )

    @field_validator("webhook")
    @classmethod
    def _is_web_address(cls, address: str | None) -> str | None:
        if address and not re.fullmatch(
            r"env:\w+|https?://([\w.-]+|\[[\da-f:]+\])(:\d+)?([/?]\S*)?", address
        ):
            raise ValueError("give an address such as https://host/path, with no user name in it")
        return address

    @field_validator("targets", mode="before")
    @classmethod
    def _as_list(cls, addresses: Any) -> Any:
        return [addresses] if isinstance(addresses, str) else addresses or []

    @field_validator("targets")
    @classmethod
    def _are_addresses(cls, addresses: list[str]) -> list[str]:
        for number, address in enumerate(addresses, start=1):
            if not re.fullmatch(r"env:\w+|[a-z][a-z\d]*://\S+", address):
                raise ValueError(
                    f"write target {number} like https://host/path, mailtos://host?to=name@mine.org"
                    " or env:NAME, with no spaces"
                )
        return addresses


class Settings(Section):
    archive: Path | None = setting(None, "The folder (or file) of waveforms.")
    sensors: Path | None = setting(None, "The sensor table, or StationXML.")
    catalogue: Path | None = setting(None, "The event catalogue: a file, or a folder of them.")
    log: Path | None = setting(None, "The maintenance log: what was repaired, accepted or lost.")
    out: Path = setting(Path("results"), "The folder that results go to.")
    first_day: dt.date | None = setting(None, "The first day to do. The archive's first if unset.")
    last_day: dt.date | None = setting(
        None, "The last day to do, or `yesterday`. The archive's last if unset."
    )
    day: Day = setting(Day(), "Where one day ends and the next begins")
    waveforms: Waveforms = setting(Waveforms(), "How the archive is read")
    sensor_table: TableOptions = setting(TableOptions(), "How the sensor table is read")
    catalogue_table: TableOptions = setting(TableOptions(), "How the catalogue is read")
    log_table: TableOptions = setting(TableOptions(), "How the maintenance log is read")
    scan: Scan = setting(Scan(), "The pass over the samples")
    trigger: Trigger = setting(Trigger(), "STA/LTA, for continuous archives")
    segmentation: Segmentation = setting(Segmentation(), "Where an activation starts and ends")
    noise: Noise = setting(Noise(), "The three noise indicators")
    events: Events = setting(Events(), "Grouping activations into events")
    location: Location = setting(Location(), "Locating the day's events")
    findings: Findings = setting(Findings(), "What counts as a fault")
    ranking: Ranking = setting(Ranking(), "The s-index")
    repairs: Repairs = setting(Repairs(), "What to fix first")
    sensitivity: Sensitivity = setting(Sensitivity(), "The sensitivity map")
    placement: Placement = setting(Placement(), "Where the next sensors should go")
    cluster: Cluster = setting(Cluster(), "Jobs on a cluster, with --profile")
    notify: Notify = setting(Notify(), "Alerts")
    keep_past: bool = setting(
        False, "Leave finished days alone after an upgrade, or a change of settings or table."
    )
    force: bool = setting(
        False, "Redo finished days even if their files are gone, or were another network's."
    )
    picks: Path | None = setting(
        None, "The mine's P and S picks: a file or a folder. Those in the catalogue if unset."
    )
    picks_table: TableOptions = setting(
        TableOptions(), "How a table of picks is read, with the keys of `catalogue_table`."
    )
    axes: Path | None = setting(
        None, "Each axis's surveyed azimuth and dip: a table or StationXML."
    )
    axes_table: TableOptions = setting(
        TableOptions(), "How the table of axes is read, with the keys of `sensor_table`."
    )

    @model_validator(mode="after")
    def _days_are_ordered(self) -> Self:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError(f"the first day, {self.first_day}, is after the last, {self.last_day}")
        return self
