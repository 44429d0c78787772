rule noise:
    """Give each axis's noise in thirds of an octave, as ground motion if its response is known."""
    input:
        RUN.needs("activations", "activations.zarr/zarr.json"),
    output:
        update(DAY / "noise.csv"),
    log:
        LOGS / "noise.log",
    params:
        job=RUN.command("noise"),
    conda:
        ENVIRONMENT
    group:
        "day"
    priority: 2
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"


rule diagnose:
    """Name each sensor's troubles, with their evidence."""
    input:
        RUN.needs("events", "events.csv"),
    output:
        report(update(DAY / "findings.csv"), category="Days", subcategory="{day}"),
        update(DAY / "exclusions.csv"),
        update(DAY / "quality.csv"),
    log:
        LOGS / "diagnose.log",
    params:
        job=RUN.command("diagnose"),
    conda:
        ENVIRONMENT
    group:
        "day"
    priority: 2
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"


rule weibull:
    """Fit the times between each axis's failures."""
    input:
        RUN.needs("diagnose", "findings.csv"),
    output:
        update(DAY / "weibull.csv"),
    log:
        LOGS / "weibull.log",
    params:
        job=RUN.command("weibull"),
    conda:
        ENVIRONMENT
    group:
        "day"
    priority: 2
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"


rule activation_ratio:
    """Count the events that each sensor recorded well, against those that were due."""
    input:
        RUN.needs("diagnose", "findings.csv"),
    output:
        update(DAY / "activation_ratio.csv"),
    log:
        LOGS / "activation_ratio.log",
    params:
        job=RUN.command("activation_ratio"),
    conda:
        ENVIRONMENT
    group:
        "day"
    priority: 2
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"


rule rank:
    """Rank the sensors by s: reliability times activation ratio."""
    input:
        RUN.needs("weibull", "weibull.csv"),
        RUN.needs("activation_ratio", "activation_ratio.csv"),
        RUN.needs("noise", "noise.csv"),
    output:
        report(update(DAY / "ranking.csv"), category="Days", subcategory="{day}"),
        update(DAY / "assessment.json"),
    log:
        LOGS / "rank.log",
    params:
        job=RUN.command("rank"),
    conda:
        ENVIRONMENT
    group:
        "day"
    priority: 2
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"


rule provenance:
    """Finish the day: record what went into it and what came out."""
    input:
        RUN.needs("rank", "ranking.csv"),
    output:
        update(DAY / "provenance.json"),
        update(DAY / "background.parquet"),
    log:
        LOGS / "provenance.log",
    params:
        job=RUN.command("provenance"),
    conda:
        ENVIRONMENT
    localrule: True
    priority: 2
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"
