rule placement:
    """Choose the places of further sensors, in placement/."""
    input:
        ancient("work/placement.json"),
        JOBS.before("placement"),
    output:
        "work/placement.done",
    log:
        "logs/placement.log",
    resources:
        **JOBS.branch_resources(),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/plan_placement.py > {log} 2>&1"
