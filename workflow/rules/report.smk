rule report:
    """Write report.html, and then provenance.json."""
    input:
        ancient("work/{day}/report.json"),
        "work/{day}/rank.done",
    output:
        "work/{day}/report.done",
    log:
        "logs/{day}/report.log",
    group:
        "day"
    priority: 4
    resources:
        **JOBS.later_resources(),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/write_report.py {wildcards.day} > {log} 2>&1"
