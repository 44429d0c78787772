"""Write the history of all finished days. Run in the results folder."""

from pathlib import Path

from seisvitals.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.settings.schema import Settings
    from seisvitals.stages.history import write_history
    from seisvitals.stores.atomic import read_json
    from seisvitals.stores.lock import follow_run
    from seisvitals.workflow.jobs import SETTINGS_FILE

    follow_run(Path.cwd())
    write_history(Path.cwd(), Settings.model_validate(read_json(SETTINGS_FILE)))
