"""Write a day's report. Run in the results folder, with the day."""

from seisvitals.stages.job import run_job
from seisvitals.stages.report import report_day

if __name__ == "__main__":
    run_job(report_day, "report")
