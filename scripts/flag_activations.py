"""Flag a day's noisy activations. Run in the results folder, with the day."""

from seisvitals._core.collector import collect_seldom_from_now

if __name__ == "__main__":
    collect_seldom_from_now()
    from seisvitals.pipeline.stages.activations import flag_activations
    from seisvitals.pipeline.stages.job import run_job

    run_job(flag_activations, "activations")
