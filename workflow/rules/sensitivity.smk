rule sensitivity:
    """Fit m_min against D5 and map it, in sensitivity/."""
    input:
        ancient("work/sensitivity.json"),
        JOBS.before("sensitivity"),
    output:
        "work/sensitivity.done",
    log:
        "logs/sensitivity.log",
    resources:
        **JOBS.branch_resources(),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/map_sensitivity.py > {log} 2>&1"
