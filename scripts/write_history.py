"""Write the history of all finished days. Run in the results folder."""

from pathlib import Path

from seisvitals.stages.history import write_history
from seisvitals.workflow.lock import follow_run

if __name__ == "__main__":
    follow_run(Path.cwd())
    write_history(Path.cwd())
