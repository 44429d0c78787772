"""The wheel, installed read-only, for a user whose home is read-only too."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow
# Root writes anywhere until it gives up these two capabilities.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (os.geteuid() == 0)


def test_demo_and_run_work_from_any_folder(checkout, tmp_path, contents):
    site, home, desk = (tmp_path / name for name in ("site", "home", "my mine's desk"))
    home.mkdir()
    desk.mkdir()
    build = ["build", "--wheel", "--no-isolation", "--outdir", tmp_path, checkout]
    subprocess.run([sys.executable, "-m", *build], check=True)
    install = ["pip", "install", "--no-deps", "--no-index", "--target", site]
    subprocess.run([sys.executable, "-m", *install, *tmp_path.glob("*.whl")], check=True)
    subprocess.run(["chmod", "-R", "a-w", site, home], check=True)
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "PYTHONPATH": str(site)}
    installed = contents(site)

    def seisvitals(*arguments):
        command = [*AS_A_USER, site / "bin" / "seisvitals", *arguments]
        run = subprocess.run(command, cwd=desk, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout + run.stderr

    try:
        said = seisvitals("demo")
        assert f"Report: {desk}/results/days/" in said
        assert "scan: compiling, once after an install" in said
        assert "New: S13 no data." in said
        assert "Recovered: S07, S09, S10 no data (2 days)." in said
        for page in ("index", "sensitivity/report", "placement/report"):
            assert (desk / "results" / f"{page}.html").stat().st_size > 10_000
        mine = desk / "results" / "simulated-mine"
        next(desk.glob("results/days/*/report.html")).unlink()
        said = seisvitals("run", mine / "waveforms", "--sensors", mine / "sensors.csv")
        assert ": report. Why: report.html is missing." in said
        assert "compiling" not in said
        assert (site / "seisvitals/_workflow/workflow/profiles/slurm/config.yaml").is_file()
        assert list(desk.glob("results/work/cache/**/*.nbi")), "the wheel's code was not what ran"
        assert (contents(site), contents(home)) == (installed, {})
    finally:
        subprocess.run(["chmod", "-R", "u+w", site, home], check=True)
