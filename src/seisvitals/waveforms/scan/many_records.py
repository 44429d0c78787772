"""`describe` for many records at once, each with its signal anywhere in it."""

from collections.abc import Callable

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers, alike, offsets_of
from seisvitals._core.compiled import compiled
from seisvitals.waveforms.scan.batch import Batch, Rows
from seisvitals.waveforms.scan.defects import invalid_stretches
from seisvitals.waveforms.scan.seismogram import (
    Features,
    features_of,
    fine_block,
    in_blocks,
    psd_stretch,
    stuck_samples,
)
from seisvitals.waveforms.trigger.design import TriggerDesign
from seisvitals.waveforms.trigger.energy import STATE_SIZE, band_pass, settled_state
from seisvitals.waveforms.trigger.long_energy import record_energies

_FEATURES = len(Features._fields)


def invalid_parts(rows: Rows, samples: Floats) -> dict[int, Integers]:
    """`invalid_stretches` of those rows that have any."""
    found = {}
    for (rate_hz,), members in alike(rows["rate_hz"]):
        offsets, sizes, stuck = rows["offset"], rows["size"], stuck_samples(rate_hz)
        for k in members[_any_invalid(samples, offsets[members], sizes[members], stuck)].tolist():
            found[k] = invalid_stretches(samples[offsets[k] : offsets[k] + sizes[k]], stuck)
    return found


def describe_all(
    rows: Rows, samples: Floats, design_for: Callable[[float], TriggerDesign]
) -> Batch:
    """Fill in rows that have their axis, start, rate and valid samples."""
    shapes = list(
        zip(rows["size"].tolist(), map(design_for, rows["rate_hz"].tolist()), strict=True)
    )
    rows["block"] = [fine_block(*shape) for shape in shapes]
    counts = rows["size"] // rows["block"]
    rows["energies_offset"] = offsets_of(counts)
    energies, table = np.empty(counts.sum()), np.empty((len(rows), _FEATURES))
    for (rate_hz, block), members in alike(rows["rate_hz"], rows["block"]):
        design = design_for(rate_hz)
        members = members[np.argsort(counts[members], kind="stable")]
        offsets, sizes, places = (
            rows[name][members] for name in ("offset", "size", "energies_offset")
        )
        poles = band_pass(rate_hz, design.low_hz, design.high_hz)
        sta, window = in_blocks(design, block)
        table[members] = _measure_all(
            samples, energies, offsets, sizes, places, poles, design.lead, block, sta, window
        )
    for name, column in zip(Features._fields, table.T, strict=True):
        rows[name] = column
    centres = zip(shapes, rows["centre"].tolist(), strict=True)
    stretches = [psd_stretch(*shape, centre) for shape, centre in centres]
    rows["psd_first"], rows["psd_stop"] = zip(*stretches, strict=True)
    return Batch(rows, samples, energies)


@compiled
def _any_invalid(samples: Floats, offsets: Integers, sizes: Integers, stuck: int) -> Flags:
    found = np.empty(len(offsets), np.bool_)
    for k in range(len(offsets)):
        found[k] = len(invalid_stretches(samples[offsets[k] : offsets[k] + sizes[k]], stuck)) > 0
    return found


@compiled
def _measure_all(
    samples: Floats,
    energies: Floats,
    offsets: Integers,
    sizes: Integers,
    places: Integers,
    poles: Floats,
    lead: int,
    block: int,
    sta: int,
    window: int,
) -> Floats:
    states, counts = np.empty((len(offsets), STATE_SIZE)), np.empty(len(offsets), np.int64)
    for k in range(len(offsets)):
        state = settled_state(samples[offsets[k] : offsets[k] + sizes[k]], lead)
        for i in range(STATE_SIZE):
            states[k, i] = state[i]
        counts[k] = sizes[k] // block
    record_energies(samples, offsets, counts, block, poles, states, energies, places)
    table = np.empty((len(offsets), _FEATURES))
    for k in range(len(offsets)):
        own, its = samples[offsets[k] : offsets[k] + sizes[k]], energies[places[k] :][: counts[k]]
        values = np.array(features_of(own, its, block, sta, window, 0, sizes[k], 0.0))
        for i in range(_FEATURES):
            table[k, i] = values[i]
    return table
