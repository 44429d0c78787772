"""Make a placement study. Run in the results folder."""

from seisvitals._core.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.pipeline.stages.branch import run_branch_job
    from seisvitals.pipeline.stages.placement.study import plan_placement

    run_branch_job(plan_placement, "placement")
