checkpoint history:
    """Follow every sensor over all finished days, and find the days whose pages change."""
    input:
        RUN.before_history,
    output:
        report(update(OUT / "index.html"), category="History"),
        update(OUT / "summary.json"),
        update(OUT / "sensor_days.csv"),
        update(OUT / "metrics.prom"),
        update(OUT / "corrections.csv"),
        update(OUT / "history.zarr/zarr.json"),
    log:
        OUT / "logs" / "history.log",
    params:
        job=RUN.command("history"),
    conda:
        ENVIRONMENT
    localrule: True
    shell:
        "{params.job} > {log:q} 2>&1"


rule repairs:
    """Order a day's repairs by the coverage that each restores, and write their work orders."""
    input:
        RUN.after_history("repairs"),
    output:
        report(update(DAY / "repairs.csv"), category="Days", subcategory="{day}"),
        report(update(DAY / "work-orders.html"), category="Days", subcategory="{day}"),
        update(DAY / "context.json"),
    log:
        LOGS / "repairs.log",
    params:
        job=RUN.command("repairs"),
    conda:
        ENVIRONMENT
    localrule: True
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"


rule report:
    """Draw a day's page."""
    input:
        RUN.after_history("report"),
    output:
        report(update(DAY / "report.html"), category="Days", subcategory="{day}"),
    log:
        LOGS / "report.log",
    params:
        job=RUN.command("report"),
    conda:
        ENVIRONMENT
    localrule: True
    priority: 2
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"
