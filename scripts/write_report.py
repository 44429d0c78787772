"""Write a day's report. Run in the results folder, with the day."""

from seisvitals._core.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.pipeline.stages.job import run_job
    from seisvitals.pipeline.stages.report import report_day

    run_job(report_day, "report")
