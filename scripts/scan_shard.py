"""Scan one shard of a day. Run in the results folder, with the day and the shard's number."""

from seisvitals.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.stages.job import run_job
    from seisvitals.stages.scan import scan_shard

    run_job(scan_shard)
