"""Make a placement study. Run in the results folder."""

from seisvitals.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.stages.branch import run_branch_job
    from seisvitals.stages.placement.study import plan_placement

    run_branch_job(plan_placement, "placement")
