rule rank:
    """Name the faults, fit the Weibulls and rank the sensors, in the CSV tables."""
    input:
        ancient("work/{day}/rank.json"),
        "work/{day}/activations.done",
    output:
        "work/{day}/rank.done",
    log:
        "logs/{day}/rank.log",
    group:
        "day"
    priority: 3
    resources:
        **JOBS.later_resources(),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/rank_sensors.py {wildcards.day} > {log} 2>&1"
