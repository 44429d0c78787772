rule activations:
    """Group activations into events, and flag the noisy ones in activations.zarr."""
    input:
        ancient("work/{day}/activations.json"),
        "work/{day}/scan.done",
    output:
        "work/{day}/activations.done",
    log:
        "logs/{day}/activations.log",
    group:
        "day"
    priority: 2
    resources:
        **JOBS.later_resources(),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/flag_activations.py {wildcards.day} > {log} 2>&1"
