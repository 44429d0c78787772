"""A second, deliberately naive simulator, so that the diagnosis is not tuned to the first.

Events are damped sinusoids in white noise, the network is small, and a triggered record is kept
wherever the true peak passes a fixed level.
"""

from pathlib import Path

import numpy as np
import obspy
import pandas as pd

START = obspy.UTCDateTime("2023-06-05T08:00:00")
FAULTS = {
    "no_data": ("silent",),
    "gaps": ("spell",),
    "dead_axis": ("zeros", "flicker"),
    "mains_hum": ("steady", "bursts"),
    "machine_noise": ("steady", "bursts"),
    "high_noise_floor": ("steady",),
    "low_gain": ("scaled", "coupling"),
    "clipping": ("hard",),
    "spikes": ("single",),
    "missed_events": ("random",),
    "clock_offset": ("late", "early"),
}


def write_plain_mine(seed: int, folder: Path) -> None:
    rng = np.random.default_rng([seed, 9])
    count, rate = int(rng.integers(8, 13)), float(rng.choice([500, 1000, 2000]))
    triggered, duration_s = bool(seed % 2), float(rng.choice([480, 720]))
    positions = rng.uniform(0, rng.choice([300, 600, 1200]), (count, 3)) * [1, 1, 0.4]
    origins = np.sort(
        rng.choice(np.arange(8, duration_s - 8, 6.0), int(duration_s / 13), replace=False)
    )
    sources = rng.uniform(positions.min(axis=0), positions.max(axis=0), (len(origins), 3))
    sizes = (
        rng.choice([12, 25, 50]) * np.ptp(positions[:, 0]) / 2 * (1 + rng.pareto(1.3, len(origins)))
    )
    tones_hz = rng.uniform(0.04, 0.14, len(origins)) * rate
    decay_s, mains_hz, sigma = rng.choice([0.03, 0.08, 0.2]), rng.choice([50, 60]), 20.0
    causes = rng.permutation(list(FAULTS))[: 0 if seed % 5 == 0 else 3].tolist()
    record_s, lead_s = rng.choice([1.0, 2.0]), rng.choice([0.1, 0.3])
    time, truth = np.arange(int(duration_s * rate)) / rate, []
    (folder / "waveforms").mkdir(parents=True)
    for sensor in range(count):
        cause = causes[sensor] if sensor < len(causes) else ""
        variant = rng.choice(FAULTS[cause]).item() if cause else ""
        signal, noise = np.zeros((3, len(time))), rng.normal(0, sigma, (3, len(time)))
        site, cuts = 10 ** rng.normal(0, 0.1), []
        gain = 0.06 if cause == "low_gain" else 1.0
        clock_s = 0.02 * 50 ** rng.random() if cause == "clock_offset" else 0.0
        stamped = origins + (-clock_s if variant == "early" else clock_s)
        for origin, source, size, tone_hz in zip(stamped, sources, sizes, tones_hz, strict=True):
            if cause == "missed_events" and rng.random() < 0.7:
                continue
            distance = max(np.linalg.norm(source - positions[sensor]), 30)
            peak = sigma * site * size / distance
            for velocity, share in ((5500, 0.4), (3200, 1.0)):
                first, lag = (
                    int((origin + distance / velocity) * rate),
                    time[: int(8 * decay_s * rate)],
                )
                wave = share * peak * np.exp(-lag / decay_s) * np.sin(2 * np.pi * tone_hz * lag)
                signal[:, first : first + len(lag)] += rng.uniform(0.4, 1, (3, 1)) * wave
            if peak * (gain if variant == "coupling" else 1) > 6 * sigma:
                cuts.append(origin + distance / 5500)
        samples = gain * signal + (gain if variant == "scaled" else 1) * noise
        stray = np.arange(11, duration_s - 8, 6.0)
        stray = rng.choice(stray, len(stray) // 2, replace=False)
        if cause in ("mains_hum", "machine_noise"):
            hz = mains_hz if cause == "mains_hum" else rate * rng.uniform(0.27, 0.38)
            on = np.ones(len(time)) if variant == "steady" else np.zeros(len(time))
            for start in stray if variant == "bursts" else []:
                on[int(start * rate) : int((start + 0.7) * rate)] = 1
                cuts.append(start)
            samples += 10 * sigma * on * np.sin(2 * np.pi * hz * time)
        elif cause == "high_noise_floor":
            samples += 10 * noise
        elif cause == "dead_axis":
            samples[1] = 0 if variant == "zeros" else rng.integers(-1, 2, len(time))
        elif cause == "clipping":
            rail = 0.4 * np.median(
                [np.abs(signal[:, int(t * rate) : int((t + 1) * rate)]).max() for t in cuts]
            )
            samples = np.clip(samples, -max(rail, 4 * sigma), max(rail, 4 * sigma))
        elif cause == "spikes":
            samples[2, (stray * rate).astype(int)] += 100 * sigma * rng.choice([-1, 1], len(stray))
            cuts += stray.tolist()
        spans = (
            [(t - lead_s, t - lead_s + record_s) for t in cuts] if triggered else [(0, duration_s)]
        )
        if cause == "gaps":
            lost = (0.3 * duration_s, 0.65 * duration_s)
            whole = [(0, lost[0]), (lost[1], duration_s)]
            spans = [s for s in spans if not lost[0] < s[0] < lost[1]] if triggered else whole
        traces = [
            obspy.Trace(
                samples[axis, int(start * rate) : int(end * rate)].round().astype(np.int32),
                {"station": f"G{sensor}", "channel": f"GP{name}", "sampling_rate": rate}
                | {"starttime": START + int(start * rate) / rate},
            )
            for start, end in spans
            for axis, name in enumerate("XYZ")
        ]
        if traces and cause != "no_data":
            obspy.Stream(traces).write(folder / "waveforms" / f"G{sensor}.mseed", "MSEED")
        axis = {"dead_axis": "Y", "spikes": "Z"}.get(cause, "")
        truth += [(f"G{sensor}", axis, cause, variant, np.nan)] if cause else []
    names = pd.Index([f"G{sensor}" for sensor in range(count)], name="sensor")
    pd.DataFrame(positions, names, list("xyz")).to_csv(folder / "sensors.csv")
    columns = ["sensor", "axis", "cause", "variant", "strength"]
    pd.DataFrame(truth, columns=columns).to_csv(folder / "truth.csv", index=False)
