"""Map the sensitivity. Run in the results folder."""

from seisvitals._core.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.pipeline.stages.branch import run_branch_job
    from seisvitals.pipeline.stages.sensitivity import map_sensitivity

    run_branch_job(map_sensitivity, "sensitivity")
