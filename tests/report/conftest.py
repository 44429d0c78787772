import pandas as pd
import pytest

from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.report.daily import write_daily_report
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate


@pytest.fixture(scope="session")
def write_report():
    def write(paths):
        write_daily_report(paths, DayRecipes(paths, "report").by_stage)
        return paths / "report.html"

    return write


@pytest.fixture(scope="session")
def sick_day(tmp_path_factory, rank, write_report):
    """S02 hums in bursts, S05 is silent, and S03 goes by the name `<script>`."""
    folder = tmp_path_factory.mktemp("sick") / "mine"
    faults = (
        Fault("mains_hum", "S02", strength=25.0, variant="bursts", period_s=6.0),
        Fault("no_data", "S05"),
        Fault("machine_noise", "S03", strength=20.0, variant="tone"),
    )
    mine = Mine(
        seed=2,
        sensors=9,
        rates_hz=(500,),
        uniaxial_share=0,
        duration_s=900,
        events_per_h=200,
        smallest_event_snr_db=24,
        corner_hz=100,
        faults=faults,
    )
    simulate(mine, folder)
    table = pd.read_csv(folder / "sensors.csv").replace({"S03": "<script>"})
    table.assign(kind="<img src=x>").to_csv(folder / "sensors.csv", index=False)
    (folder / "waveforms" / "<b>notes.txt").write_text("Shift notes")
    mapping = 'waveforms.mapping={"S03": "<script>"}'
    (paths,) = rank(
        folder / "waveforms", folder / "sensors.csv", mapping, "ranking.min_intervals=20"
    )
    write_report(paths)
    return paths
