"""Reading the recipes that the planner wrote for a day."""

from typing import Any

import pandas as pd

from seisvitals.inputs.settings.schema import Settings
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.paths import STAGES, DayPaths
from seisvitals.results.stores.provenance import settings_of


class DayRecipes:
    """The recipes of the stages up to and including one: a stage cannot see later settings."""

    def __init__(self, paths: DayPaths, last_stage: str) -> None:
        stages = STAGES[: STAGES.index(last_stage) + 1]
        self.by_stage = {stage: read_json(paths.recipe(stage)) for stage in stages}
        self.settings = Settings.model_validate(settings_of(self.by_stage))

    def __getitem__(self, stage: str) -> dict[str, Any]:
        return dict(self.by_stage[stage])

    @property
    def sensors(self) -> pd.DataFrame:
        return pd.DataFrame(self["activations"]["sensors"])
