"""The stages one after another in this process: for notebooks, tests and benchmarks."""

from seisvitals.planning.plan import plan_run
from seisvitals.settings.schema import Settings
from seisvitals.stages.activations import flag_activations
from seisvitals.stages.gather import gather_day
from seisvitals.stages.rank import rank_day
from seisvitals.stages.scan import scan_shard
from seisvitals.stores.atomic import read_json, remove
from seisvitals.stores.paths import DayPaths


def rank_days(settings: Settings) -> list[DayPaths]:
    """Write each day's stores and tables afresh, without Snakemake and without the report."""
    days = [DayPaths(settings.out, day.day) for day in plan_run(settings).days]
    for paths in days:
        shards = range(len(read_json(paths.plan)["shards"]))
        for shard in shards:
            scan_shard(paths, shard)
        gather_day(paths)
        for shard in shards:
            remove(paths.shard(shard))
        flag_activations(paths)
        rank_day(paths)
    return days
