"""Join a day's shards. Run in the results folder, with the day."""

from seisvitals.stages.gather import gather_day
from seisvitals.stages.job import run_job

if __name__ == "__main__":
    run_job(gather_day, "scan")
