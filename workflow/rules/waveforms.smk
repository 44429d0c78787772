rule scan:
    """Decode one shard of the archive: trigger, cut records, and take spectra and counters."""
    input:
        RUN.archive,
    output:
        temp(directory(OUT / "work" / "{day}" / "shard-{shard}")),
    log:
        LOGS / "scan-{shard}.log",
    params:
        job=RUN.command("scan"),
    conda:
        ENVIRONMENT
    group:
        RUN.scan_group
    resources:
        **RUN.resources("scan"),
    shell:
        "{params.job} {wildcards.day} {wildcards.shard} > {log:q} 2>&1"


rule gather:
    """Join the shards into the day's spectra and records."""
    input:
        RUN.shards,
    output:
        update(DAY / "psd.zarr/zarr.json"),
        update(DAY / "scan/facts.json"),
    log:
        LOGS / "gather.log",
    params:
        job=RUN.command("gather"),
    conda:
        ENVIRONMENT
    group:
        "day"
    # Finish the days that are begun, so that their shards do not pile up on the disk.
    priority: 1
    resources:
        **RUN.resources("later"),
    shell:
        "{params.job} {wildcards.day} > {log:q} 2>&1"
