"""The tables and flat arrays that a scan leaves, in its shards and in the day's stores alike."""

import numpy as np

# A seismogram is in `counts` if it fits, which halves the cost of storing it, else in `samples`.
FLAT_TYPES = {"samples": "f4", "counts": "i2", "psd": "f4", "background": "f4", "envelope": "i2"}
ENVELOPE_STEP_DB = 0.25
ENVELOPE_MISSING = -32768


def _row(**groups: str) -> np.dtype[np.void]:
    return np.dtype([(name, kind) for kind, names in groups.items() for name in names.split()])


ROW_TYPES = {
    "seismograms": _row(
        int64="axis time_ns end_ns start_ns onset_ns samples_offset samples_size psd_offset"
        " psd_size psd_first psd_length onset signal_end clipped spikes wrapped pulse",
        float64="rate_hz baseline low high noise_db peak_db sustain_s",
        bool="peak_is_spike in_counts",
    ),
    "windows": _row(
        int64="axis start_ns end_ns samples spikes zero_spikes averages background_offset"
        " background_size",
        float64="rate_hz mean deviations low high count_size noise_db resolution_hz",
    ),
    "spans": _row(int64="axis start_ns end_ns samples", float64="value", U16="kind"),
    "envelopes": _row(
        int64="axis variant start_ns envelope_offset envelope_size", float64="tick_ns"
    ),
}
