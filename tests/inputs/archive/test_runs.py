import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seisvitals.inputs.archive.runs import Located, join_runs

PERIOD = 2_000_000
START = 1_709_251_200 * 10**9


def piece(first, count, file=0, error=0.0, rate=500.0):
    start = START + round((first + error) * PERIOD)
    return Located(file, 0, 0, "A", start, start + round(count * 1e9 / rate), rate, count)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 60), st.integers(1, 20), st.floats(-0.02, 0.02))))
def test_runs_are_the_union_with_each_sample_once(drawn):
    runs, overlaps = join_runs(piece(a, n, k, error) for k, (a, n, error) in enumerate(drawn))
    union = sorted({at for first, count, _ in drawn for at in range(first, first + count)})
    stretches = np.split(union, np.flatnonzero(np.diff(union) > 1) + 1) if union else []
    taken = [
        [drawn[p.file][0] + at for p, a, b in run.parts(0, len(run)) for at in range(a, b)]
        for run in runs
    ]
    assert taken == [list(stretch) for stretch in stretches]
    assert bool(overlaps) == (sum(count for _, count, _ in drawn) > len(union))
    for run, numbers in zip(runs, taken, strict=True):
        for index, number in enumerate(numbers):
            assert abs(run.time_ns(index) - START - number * PERIOD) <= 0.021 * PERIOD
            assert run.index(run.time_ns(index)) == index


@given(st.lists(st.floats(-0.47, 0.47), min_size=2, max_size=30))
def test_jitter_is_neither_gap_nor_overlap(errors):
    (run,), overlaps = join_runs(piece(10 * k, 10, k, error) for k, error in enumerate(errors))
    assert (len(run), overlaps) == (10 * len(errors), [])


def test_drift_adds_no_error_to_late_samples():
    (run,), _ = join_runs(piece(1000 * k, 1000, k, 0.3 * k) for k in range(100))
    assert run.time_ns(99_000) == START + round(99_029.7 * PERIOD)


def test_a_long_duplicate_in_many_pieces_is_one_overlap():
    again = [piece(first, 10, 1) for first in range(20, 70, 10)]
    assert join_runs([piece(0, 100), *again])[1] == [START + 20 * PERIOD]


@pytest.mark.parametrize(("rate", "rates"), [(499.99995, [500]), (250, [500, 250])])
def test_only_a_real_change_of_rate_starts_a_run(rate, rates):
    runs, _ = join_runs([piece(0, 100), piece(100, 100, rate=rate)])
    assert [run.rate for run in runs] == rates


@pytest.mark.parametrize("fill", [0, np.nan])
def test_a_filled_gap_is_taken_from_a_file_that_has_it(tmp_path, records, noise, read, fill):
    holed = noise.astype("f4")
    holed[2000:3000] = fill
    (tmp_path / "live").write_bytes(b"".join(records(holed)))
    (tmp_path / "sent again").write_bytes(b"".join(records(noise[1900:3100], at_s=3.8)))
    ((_, samples),) = read(tmp_path / "live", tmp_path / "sent again")[0][".S1..GPZ"]
    np.testing.assert_array_equal(samples, noise)
