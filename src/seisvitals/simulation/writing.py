"""Write a simulated mine's archive, with its tables and the truth."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeVar

from pymseed import DataEncoding, MS3Record, nslc2sourceid

from seisvitals.simulation._working.installation import check_installation
from seisvitals.simulation._working.operation import Operation
from seisvitals.simulation._working.stations import WorkingNetwork
from seisvitals.simulation.faults import check_targets
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.network import NETWORK_CODE, Network, build_network
from seisvitals.simulation.output import OutputFolder, iso_time, utc_time
from seisvitals.simulation.recorder import Recorder
from seisvitals.simulation.seismicity import Event, day_events
from seisvitals.simulation.triggering import AxisTrace, EventRecord, cut, triggered_records
from seisvitals.simulation.waves import counts_per_unit

_BLOCK_SAMPLES = 2**17
_EVENTS_BEFORE_MIDNIGHT = 20
_E = TypeVar("_E", bound=Event)


def simulate(mine: Mine, folder: Path | str) -> None:
    """Write `waveforms/`, `sensors.csv`, `catalogue.csv` and `truth.csv` into `folder`.

    A working mine also gets its picks, its axes, and the truth about its sites and its faults.
    """
    network = build_network(mine)
    check_targets(mine.faults, {s.name: s.axes for s in network.sensors}, mine.end_s)
    if isinstance(network, WorkingNetwork):
        check_installation(mine, network.sensors)
    output = OutputFolder(Path(folder))
    output.new_file("waveforms").mkdir()
    if isinstance(network, WorkingNetwork):
        _record_working_mine(mine, network, output)
    else:
        _record_quiet_mine(mine, network, output)
    output.write_table(
        "sensors.csv",
        "sensor,x,y,z,kind",
        (
            (sensor.name, *sensor.position_m, sensor.kind if mine.kind_in_table else "geophone")
            for sensor in network.sensors
        ),
    )
    output.write_truth(mine.faults, mine.epoch_s, mine.end_s)


def _record_quiet_mine(mine: Mine, network: Network, output: OutputFolder) -> None:
    gain = counts_per_unit(mine, network)
    for day in range(mine.days):
        events = _heard_on(mine, day, partial(day_events, mine, network))
        recorders = (Recorder(mine, network, s, day, events, gain) for s in network.sensors)
        _write_day(mine, day, events, recorders, output)
    output.write_table(
        "catalogue.csv",
        "time,x,y,z,magnitude",
        (
            (iso_time(mine.epoch_s, event.time_s), *event.position_m, f"{event.magnitude:.2f}")
            for day in range(mine.days)
            for event in day_events(mine, network, day)
        ),
    )


def _record_working_mine(mine: Mine, network: WorkingNetwork, output: OutputFolder) -> None:
    operation = Operation(mine, network)
    for day in range(mine.days):
        sources = _heard_on(mine, day, operation.sources)
        recorders = operation.recorders(day, sources)
        _write_day(mine, day, sources, recorders, output)
        operation.note_truth(day, sources, recorders)
    operation.write_tables(output)


def _heard_on(mine: Mine, day: int, events_of: Callable[[int], list[_E]]) -> list[_E]:
    """The day's events, after the last of the day before if their waves can cross midnight."""
    if mine.layout == "continuous" and mine.duration_s == DAY_S:
        return events_of(day - 1)[-_EVENTS_BEFORE_MIDNIGHT:] + events_of(day)
    return events_of(day)


def _write_day(
    mine: Mine,
    day: int,
    events: Sequence[Event],
    recorders: Iterable[Recorder],
    output: OutputFolder,
) -> None:
    if mine.layout == "continuous":
        for recorder in recorders:
            _write_day_files(mine, recorder, day, output)
        return
    records = triggered_records(mine, list(recorders), list(events), day)
    for number, record in enumerate(records, start=1):
        _write_event_file(mine, record, number, output)


def _write_day_files(mine: Mine, recorder: Recorder, day: int, output: OutputFolder) -> None:
    sensor = recorder.sensor
    date = utc_time(mine.epoch_s, day * DAY_S)
    begin = day * DAY_S * sensor.rate_hz
    end = begin + round(mine.duration_s * sensor.rate_hz)
    # Whole seconds, so that each block's start time is exact in any miniSEED header.
    block = _BLOCK_SAMPLES // sensor.rate_hz * sensor.rate_hz
    files: dict[str, BinaryIO] = {}
    with ExitStack() as stack:
        for first in range(begin, end, block):
            for segment in cut(sensor, recorder.record(first, min(block, end - first)), begin, end):
                if segment.axis not in files:
                    channel = sensor.channel(segment.axis)
                    path = output.new_file(
                        f"waveforms/{date:%Y}/{NETWORK_CODE}/{sensor.name}/{channel}.D/"
                        f"{NETWORK_CODE}.{sensor.name}..{channel}.D.{date:%Y.%j}"
                    )
                    files[segment.axis] = stack.enter_context(path.open("wb"))
                files[segment.axis].write(_encode(mine, segment))


def _write_event_file(mine: Mine, record: EventRecord, number: int, output: OutputFolder) -> None:
    time = utc_time(mine.epoch_s, record.trigger_s)
    path = output.new_file(f"waveforms/{time:%Y/%m/%d/%Y%m%dT%H%M%S}_{number:05d}.mseed")
    path.write_bytes(b"".join(_encode(mine, segment) for segment in record.segments))


def _encode(mine: Mine, segment: AxisTrace) -> bytes:
    sensor = segment.sensor
    header = MS3Record()
    header.sourceid = nslc2sourceid(NETWORK_CODE, sensor.name, "", sensor.channel(segment.axis))
    header.formatversion = mine.miniseed_version
    header.reclen = mine.miniseed_record_bytes or (4096 if mine.layout == "continuous" else 512)
    header.encoding = DataEncoding.STEIM2
    header.samprate = sensor.rate_hz
    header.starttime = mine.epoch_s * 10**9 + segment.first * 10**9 // sensor.rate_hz
    return b"".join(header.generate(segment.counts, "i"))
