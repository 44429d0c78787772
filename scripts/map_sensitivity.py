"""Map the sensitivity. Run in the results folder."""

from seisvitals.stages.sensitivity import map_sensitivity

from seisvitals.stages.branch import run_branch_job

if __name__ == "__main__":
    run_branch_job(map_sensitivity, "sensitivity")
