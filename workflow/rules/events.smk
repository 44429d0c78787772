rule activations:
    """Tune the trigger levels, group the activations, and flag the noisy ones."""
    input:
        RUN.needs("gather", "psd.zarr/zarr.json", "scan/facts.json"),
    output:
        update(DAY / "activations.zarr/zarr.json"),
        update(DAY / "trigger_levels.csv"),
    log:
        LOGS / "activations.log",
    params:
        job=RUN.command("activations"),
    conda:
        ENVIRONMENT
    group:
        "day"
    priority: 2
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"


rule events:
    """Locate the events, and work out which sensors each should have reached."""
    input:
        RUN.needs("activations", "activations.zarr/zarr.json"),
    output:
        update(DAY / "events.csv"),
        update(DAY / "events.xml"),
        update(DAY / "sensor_events.csv"),
        update(DAY / "unmatched_events.csv"),
    log:
        LOGS / "events.log",
    params:
        job=RUN.command("events"),
    conda:
        ENVIRONMENT
    group:
        "day"
    priority: 2
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"
