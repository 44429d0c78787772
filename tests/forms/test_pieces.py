"""However the samples are cut up, ordered, repeated and timed, the tables are the same."""

from itertools import pairwise

import numpy as np
import pytest

both_layouts = pytest.mark.parametrize("layout", ["continuous", "triggered"])
ENCODINGS = [("STEIM1", "i4"), ("FLOAT32", "f4"), ("INT32", "i4"), ("FLOAT64", "f8")]


def part(trace, first, stop, late_samples=0.0):
    cut = trace.copy()
    cut.data = trace.data[first:stop].copy()
    cut.stats.starttime += (first + late_samples) * trace.stats.delta
    return cut


def edges(trace, count):
    return list(pairwise(np.linspace(0, len(trace), count + 1).astype(int).tolist()))


def causes(tables):
    return set(tables["findings"][["sensor", "cause"]].itertuples(index=False, name=None))


@both_layouts
def test_all_records_shuffled_in_one_file(mine):
    records = np.frombuffer(mine.packed(mine.traces, reclen=512), "V512")
    mine.save(np.random.default_rng(0).permutation(records).tobytes())
    mine.assert_as_clean(mine.day())


@pytest.mark.parametrize("files", ["one", "many"])
def test_mixed_encodings_and_record_lengths(mine, files):
    for trace in mine.traces:
        packed = []
        for k, (first, stop) in enumerate(edges(trace, 15)):
            cut, (encoding, kind) = part(trace, first, stop), ENCODINGS[k % 4]
            cut.data = cut.data.astype(kind)
            options = {"encoding": encoding, "reclen": 256 << k % 5, "byteorder": "<>"[k % 2]}
            packed.append(mine.packed([cut], **options))
        for content in packed[::-1] if files == "many" else [b"".join(packed)]:
            mine.save(content)
    mine.assert_as_clean(mine.day())


@both_layouts
def test_duplicated_overlapping_and_nested_pieces(mine):
    for stream in mine.streams:
        size = len(stream[0])
        for first, stop in ((0, 6), (0, 6), (2, 3), (5, 10)):
            mine.save(part(trace, size * first // 10, size * stop // 10) for trace in stream)
    found = mine.day()
    mine.assert_as_clean(found, but=["overlaps"])
    assert set(found["quality"]["overlaps"]) == {3 * len(mine.traces) // len(found["quality"])}


def test_a_time_shifted_overlap_keeps_the_first_samples(mine):
    for trace in mine.traces:
        mine.save([trace, part(trace, 10_000, 30_000, late_samples=7.3)])
    found = mine.day()
    mine.assert_as_clean(found, but=["overlaps"])
    assert set(found["quality"]["overlaps"]) == {1}


@pytest.mark.parametrize("clock", ["jitter", "drift", "odd rate"])
def test_small_errors_of_the_clock_are_no_gaps(mine, clock):
    random = np.random.default_rng(0)
    for trace in mine.traces:
        late = {"jitter": random.uniform(-0.45, 0.45, 30), "drift": 0.1 * np.arange(30)}
        errors = late.get(clock, np.zeros(30)) * (np.arange(30) > 0)
        if clock == "odd rate":
            trace.stats.sampling_rate = 499.9999
        mine.save(part(trace, *edge, e) for edge, e in zip(edges(trace, 30), errors, strict=True))
    found = mine.day()
    assert causes(found) == causes(mine.clean)
    scores = [each["ranking"].set_index("sensor")["s"].to_dict() for each in (found, mine.clean)]
    assert scores[0] == pytest.approx(scores[1], abs=1e-4)
    shifts = found["events"]["time"] - mine.clean["events"]["time"]
    assert (shifts.dt.total_seconds().abs() <= 0.025).all()
    exact = ["gaps", "overlaps", "samples", "rate_hz", "min", "max"]
    assert found["quality"][exact].equals(mine.clean["quality"][exact])


def test_a_rate_that_changes_and_changes_back(mine):
    for trace in mine.traces:
        if trace.stats.station == "S01":
            slower = part(trace, 25_000, 50_000)
            slower.data, slower.stats.sampling_rate = slower.data[::2].copy(), 250
            if trace.id.endswith("Z"):  # its band code follows the rate, and its siblings' do not
                slower.stats.channel = "EPZ"
            mine.save([part(trace, 0, 25_000), slower, part(trace, 50_000, None)])
        else:
            mine.save([trace])
    found = mine.day()
    assert causes(found) == causes(mine.clean)
    assert len(found["events"]) == len(mine.clean["events"])
    exact = ["sensor", "axis", "availability_pct", "gaps", "overlaps", "rate_hz"]
    assert found["quality"][exact].equals(mine.clean["quality"][exact])
    assert set(found["quality"].query("sensor == 'S01'")["samples"]) == {62_500}


@both_layouts
def test_physical_units(mine):
    for trace in mine.traces:
        trace.data = trace.data * 1e-9
    mine.save_all()
    found = mine.day()
    found["quality"][["mean", "std", "min", "max"]] *= 1e9
    mine.assert_as_clean(found, rtol=1e-4)


@both_layouts
def test_a_large_offset(mine):
    for trace in mine.traces:
        trace.data += 500_000_000
    mine.save_all()
    found = mine.day()
    found["quality"][["min", "max"]] -= 500_000_000
    mine.assert_as_clean(found, but=["mean"], rtol=1e-4)


@both_layouts
def test_nan_and_zeros_are_the_gap_that_they_stand_for(mine):
    results = []
    for fill in (None, np.nan, 0):
        for k, stream in enumerate(mine.streams):
            saved = []
            for trace in stream:
                first, stop = len(trace) * 6 // 10, len(trace) * 8 // 10
                (filled := trace.copy()).data = trace.data + 1000.0
                # The first two records abut, and a hole in them looks like the pause between two.
                is_holed = trace.stats.station == "S03" and k >= 2
                if is_holed and fill is None:
                    saved += [part(filled, 0, first), part(filled, stop, None)]
                    continue
                if is_holed:
                    filled.data[first:stop] = fill
                saved.append(filled)
            mine.save(saved, str(k))
        results.append(mine.day())
    gap, nan, zeros = results
    assert ("S03", "gaps") in causes(gap)
    assert causes(gap) == causes(nan)
    assert len(gap["events"]) == len(nan["events"]) == len(mine.clean["events"])
    exact = ["availability_pct", "gaps", "longest_gap_s"]
    assert gap["quality"][exact].equals(nan["quality"][exact])
    mine.clean = nan
    mine.assert_as_clean(zeros)


@both_layouts
@pytest.mark.parametrize("counts", [0, 1])
def test_an_axis_that_never_moves_is_dead_and_no_gap(mine, counts):
    sensor = next(trace.stats.station for trace in mine.traces if trace.id.endswith("E"))
    random = np.random.default_rng(0)
    for trace in mine.traces:
        if trace.stats.station == sensor and trace.id.endswith("E"):
            trace.data[:] = counts * random.choice([-1, 0, 1], len(trace), p=[0.02, 0.96, 0.02])
    mine.save_all()
    found = mine.day()
    assert causes(found) - causes(mine.clean) == {(sensor, "dead_axis")}
    assert found["quality"]["gaps"].equals(mine.clean["quality"]["gaps"])
