"""The step that writes `noise.csv`."""

from seisvitals.health.quality._noise import noise_table
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import write_table


def write_noise(paths: DayPaths) -> None:
    recipes = DayRecipes(paths, "rank")
    kinds = dict(recipes.sensors[["sensor", "kind"]].to_numpy())
    responses = recipes["rank"].get("responses", [])
    write_table(paths / "noise.csv", noise_table(ScannedDay(paths), kinds, responses))
