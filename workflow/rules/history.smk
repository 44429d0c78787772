rule history:
    """Write index.html, history.zarr and summary.json from every finished day."""
    input:
        expand("work/{day}/report.done", day=list(JOBS.days)),
        expand("work/{branch}.done", branch=list(JOBS.branches)),
    output:
        "work/history.done",
    log:
        "logs/history.log",
    localrule: True
    shell:
        "{PYTHON:q} {SCRIPTS:q}/write_history.py > {log} 2>&1"
