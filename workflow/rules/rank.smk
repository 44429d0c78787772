rule rank:
    """Name the faults, fit the Weibulls, and rank the sensors."""
    input:
        "work/{day}/rank.json",
        day_outputs("scan", "activations"),
    output:
        day_outputs("rank"),
    log:
        "logs/{day}/rank.log",
    priority: 3
    shell:
        "{PYTHON:q} {SCRIPTS:q}/rank_sensors.py {wildcards.day} > {log} 2>&1"
