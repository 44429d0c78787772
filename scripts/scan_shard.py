"""Scan one shard of a day. Run in the results folder, with the day and the shard's number."""

from seisvitals.stages.job import run_job
from seisvitals.stages.scan import scan_shard

if __name__ == "__main__":
    run_job(scan_shard)
