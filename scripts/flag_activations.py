"""Flag a day's noisy activations. Run in the results folder, with the day."""

from seisvitals.stages.activations import flag_activations
from seisvitals.stages.job import run_job

if __name__ == "__main__":
    run_job(flag_activations, "activations")
