"""Triggered records are scanned in batches, which must give what one record at a time gives."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisvitals._core.arrays import alike
from seisvitals.inputs.archive.run_table import RunTable, as_run
from seisvitals.inputs.archive.runs import Located, join_runs
from seisvitals.waveforms.scan.batch import ROW, Batch
from seisvitals.waveforms.scan.many_records import describe_all
from seisvitals.waveforms.scan.segmenter import Segmenter
from seisvitals.waveforms.scan.seismogram import describe
from seisvitals.waveforms.trigger.design import design_trigger

design_for = cache(design_trigger)


def record(rng, rate_hz):
    times_s = np.arange(rng.choice([32, 77, round(rng.uniform(1, 4) * rate_hz)])) / rate_hz
    samples = rng.normal(rng.choice([0, 1e6]), 5, len(times_s))
    for onset_s in rng.uniform(0.2, 3, rng.integers(3)):
        after = np.maximum(times_s - onset_s, 0)
        samples += 10 ** rng.uniform(1, 3) * np.exp(-20 * after) * np.sin(rate_hz / 3 * after)
    return samples.round() if rng.random() < 0.9 else np.full(len(samples), 7.0)


def seismograms(seed, count=90):
    rng = np.random.default_rng(seed)
    rates_hz = rng.choice([500.0, 2000.0], count // 3).repeat(3)
    return [
        describe(k % 3, k // 3 * 10**10, record(rng, rate_hz), design_for(rate_hz))[0]
        for k, rate_hz in enumerate(rates_hz.tolist())
    ]


@pytest.mark.parametrize("seed", range(4))
def test_records_described_together_are_as_each_alone(seed):
    alone = seismograms(seed)
    expected, rows = Batch.of(alone), np.zeros(len(alone), ROW)
    for name in ("axis", "start_ns", "rate_hz", "offset", "size"):
        rows[name] = expected.rows[name]
    batch = describe_all(rows, expected.samples, design_for)
    for found, each in zip(batch.seismograms(0, len(alone)), alone, strict=True):
        assert found.features == pytest.approx(each.features, rel=1e-12)
        assert (found.psd_stretch, found.block) == (each.psd_stretch, each.block)
        np.testing.assert_array_equal(found.energies, each.energies)


@pytest.mark.parametrize("seed", range(4))
def test_no_record_with_two_events_is_passed_over(seed):
    alone, segmenter = seismograms(seed), Segmenter(design_for)
    firsts = np.arange(0, len(alone), 3)
    each = [segmenter.of_record(alone[first : first + 3]) for first in firsts]
    assert {1, 2} <= set(map(len, each))
    times_ns, ends_ns, is_whole, others = segmenter.of_records(Batch.of(alone), firsts)
    whole = firsts[is_whole[firsts]]
    found = [*zip(times_ns[whole], ends_ns[whole], strict=True), *(one[:2] for one in others)]
    assert len(whole) > 5
    assert sorted(found) == sorted(one[:2] for its in each for one in its)


def test_a_triggered_windows_counters_are_numpys(scan):
    rng = np.random.default_rng(0)
    records = {10 * k: rng.normal(5e5 + 40 * k, 10, 1500 + 100 * k) for k in range(9)}
    records[30][1400:] = np.nan
    (window,) = scan(1000.0, records, "scan.window_s=600").windows.itertuples()
    valid = np.concatenate([each[~np.isnan(each)] for each in records.values()])
    expected = len(valid), valid.mean(), len(valid) * valid.var(), valid.min(), valid.max()
    found = window.samples, window.mean, window.deviations, window.low, window.high
    assert found == pytest.approx(expected, rel=1e-9)


PIECES = st.tuples(
    st.integers(0, 1),
    st.integers(0, 600).map(lambda tenths: tenths * 10**6),
    st.integers(1, 9),
    st.sampled_from([100.0, 100.001, 200.0]),
)


@given(st.lists(PIECES, min_size=1, max_size=14))
def test_the_table_holds_the_runs_that_joining_every_piece_gives(drawn):
    axes = np.array([each[0] for each in drawn])
    pieces = [
        Located(k, 0, 512, "Z", start_ns, start_ns + round(size * 1e9 / rate), rate, size)
        for k, (_, start_ns, size, rate) in enumerate(drawn)
    ]
    columns = dict(zip(Located._fields, map(np.array, zip(*pieces, strict=True)), strict=True))
    table = RunTable(columns | {"axis": axes})
    for axis in set(axes.tolist()):
        runs, overlaps = join_runs(pieces[k] for k in np.flatnonzero(axes == axis))
        own = np.flatnonzero(table.rows["axis"] == axis)
        own = own[np.argsort(table.rows["start_ns"][own], kind="stable")]
        assert list(map(as_run, table.sources(own))) == runs
        expected = [(axis, run.start_ns, run.end_ns, run.rate, len(run)) for run in runs]
        assert table.rows[own].tolist() == expected
        assert table.overlaps[axis] == overlaps


@given(st.lists(st.tuples(st.integers(0, 2), st.sampled_from([0.5, 2.0]))))
def test_alike_rows_are_grouped_in_order(pairs):
    columns = (np.array([pair[k] for pair in pairs]) for k in range(2))
    expected = [(key, [k for k, x in enumerate(pairs) if x == key]) for key in sorted(set(pairs))]
    assert [(key, own.tolist()) for key, own in alike(*columns)] == expected
