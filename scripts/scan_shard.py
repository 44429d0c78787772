"""Scan one shard of a day. Run in the results folder, with the day and the shard's number."""

from seisvitals._core.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.pipeline.stages.job import run_job
    from seisvitals.pipeline.stages.scan import scan_shard

    run_job(scan_shard)
