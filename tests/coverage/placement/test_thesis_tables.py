"""Tables 5.1 and 5.2 of Errington (2006), through the command line."""

import itertools
import subprocess
import sys

import pytest

GRID = [(x, y, 0) for x in range(0, 101, 25) for y in range(0, 101, 25)]
SENSORS = {
    1: [(25, 25, 0), (25, 75, 0), (75, 75, 0), (75, 25, 0)],
    # As its results need them. The thesis's text gives other points.
    2: [(25, 50, 0), (50, 75, 0), (50, 50, 0), (75, 50, 0)],
}
# In the order of x, both, average; MINMAX, MAXSRC; one sensor, two.
WORST_SD_M = {
    1: (5.94, 1.89, 6.19, 1.89, 5.94, 2.33, 8.27, 5.84, 4.59, 2.33, 5.90, 4.18),
    2: (8.30, 2.39, 16.96, 12.61, 13.83, 2.92, 16.96, 12.61, 9.98, 2.86, 12.32, 8.93),
}
CASES = list(itertools.product(("x", "both", "average"), ("minmax", "maxsrc"), (1, 2)))
THESIS = {
    "velocity": 2581,
    "duration": 0.8,
    "snr_db": -11.5,
    "bandwidth": 138.26,
    "signal_frequency": 85.26,
    "snr_reference": "per_source",
}


def arguments(files, configuration, directions, algorithm, count):
    return [
        *files(sensors=SENSORS[configuration], sources=GRID, candidates=GRID),
        *("--count", str(count), "--algorithm", algorithm, "--directions", directions),
        *(f"--set=placement.{key}={value}" for key, value in THESIS.items()),
    ]


@pytest.mark.parametrize("configuration", SENSORS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(map(str, case)))
def test_each_row_holds_within_half_a_percent(place, files, result, configuration, case):
    code, said = place(*arguments(files, configuration, *case))
    assert code == 0 and "same coordinates" not in said
    expected = WORST_SD_M[configuration][CASES.index(case)]
    assert list(result()["worst_sd_m"]) == pytest.approx([expected] * case[-1], rel=0.005)


@pytest.mark.slow
def test_through_snakemake_a_study_is_done_once_and_a_refusal_is_exit_2(files, result, tmp_path):
    def run(*more):
        command = [sys.executable, "-m", "seisvitals", "place", "--cores", "1"]
        command += [*arguments(files, 1, "x", "minmax", 2), *more]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    assert run().returncode == 0
    assert sorted(result()[["x", "y"]].to_numpy().tolist()) == [[0, 50], [100, 50]]
    assert "up to date" in run().stdout
    refused = run("--count", "26")
    assert refused.returncode == 2
    assert "more sensors are asked for (26) than there are candidates (25)" in refused.stderr
    assert "Traceback" not in refused.stderr
    assert len(result()) == 2
