"""Write the history of all finished days. Run in the results folder."""

from pathlib import Path

from seisvitals._core.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.inputs.settings.schema import Settings
    from seisvitals.pipeline.stages.history import write_history
    from seisvitals.pipeline.workflow.jobs import SETTINGS_FILE
    from seisvitals.results.stores.atomic import read_json
    from seisvitals.results.stores.lock import follow_run

    follow_run(Path.cwd())
    write_history(Path.cwd(), Settings.model_validate(read_json(SETTINGS_FILE)))
