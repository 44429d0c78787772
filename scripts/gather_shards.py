"""Join a day's shards. Run in the results folder, with the day."""

from seisvitals._core.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.pipeline.stages.gather import gather_day
    from seisvitals.pipeline.stages.job import run_job

    run_job(gather_day, "scan")
