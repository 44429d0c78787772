rule sensitivity:
    """Fit m_min against D5, and map it."""
    input:
        RUN.before_branch("sensitivity"),
    output:
        report(update(OUT / "sensitivity/report.html"), category="Sensitivity"),
        update(OUT / "sensitivity/map.csv"),
        update(OUT / "sensitivity/relation.csv"),
    log:
        OUT / "logs" / "sensitivity.log",
    params:
        job=RUN.command("sensitivity"),
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources("branch"),
    shell:
        "{params.job} > {log:q} 2>&1"


rule placement:
    """Choose the places of further sensors."""
    input:
        RUN.before_branch("placement"),
    output:
        report(update(OUT / "placement/report.html"), category="Placement"),
        update(OUT / "placement/placement.csv"),
    log:
        OUT / "logs" / "placement.log",
    params:
        job=RUN.command("placement"),
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources("branch"),
    shell:
        "{params.job} > {log:q} 2>&1"
