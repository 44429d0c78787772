"""Rank a day's sensors. Run in the results folder, with the day."""

from seisvitals.stages.job import run_job
from seisvitals.stages.rank import rank_day

if __name__ == "__main__":
    run_job(rank_day, "rank")
