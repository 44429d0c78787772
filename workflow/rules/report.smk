rule report:
    """Write the day's page, and the record of how it came about."""
    input:
        "work/{day}/report.json",
        day_outputs("scan", "activations", "rank"),
    output:
        day_outputs("report"),
        "work/{day}/done",
    log:
        "logs/{day}/report.log",
    priority: 4
    shell:
        "{PYTHON:q} {SCRIPTS:q}/write_report.py {wildcards.day} > {log} 2>&1"
