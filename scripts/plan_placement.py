"""Make a placement study. Run in the results folder."""

from seisvitals.stages.placement import plan_placement

from seisvitals.stages.branch import run_branch_job

if __name__ == "__main__":
    run_branch_job(plan_placement, "placement")
