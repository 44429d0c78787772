rule scan:
    """Decode one shard of the archive: trigger, cut records, and take spectra and counters."""
    input:
        ancient("work/{day}/scan.json"),
        ancient("work/{day}/pieces.parquet"),
    output:
        temp(directory("work/{day}/shard-{shard}")),
    log:
        "logs/{day}/scan-{shard}.log",
    group:
        JOBS.scan_group
    resources:
        **JOBS.scan_resources(),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/scan_shard.py {wildcards.day} {wildcards.shard} > {log} 2>&1"


rule gather:
    """Join the shards into psd.zarr and scan/."""
    input:
        ancient("work/{day}/scan.json"),
        ancient("work/{day}/pieces.parquet"),
        JOBS.shards,
    output:
        "work/{day}/scan.done",
    log:
        "logs/{day}/gather.log",
    group:
        "day"
    # Finish the days that are begun, so that their shards do not pile up on the disk.
    priority: 1
    resources:
        **JOBS.later_resources(),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/gather_shards.py {wildcards.day} > {log} 2>&1"
