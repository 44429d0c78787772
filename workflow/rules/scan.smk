rule scan:
    """Decode one shard of the archive: trigger, cut records, and take spectra and counters."""
    input:
        "work/{day}/scan.json",
    output:
        temp(directory("work/{day}/shard-{shard}")),
    log:
        "logs/{day}/scan-{shard}.log",
    shell:
        "{PYTHON:q} {SCRIPTS:q}/scan_shard.py {wildcards.day} {wildcards.shard} > {log} 2>&1"


rule gather:
    """Join the shards into the day's stores."""
    input:
        "work/{day}/scan.json",
        lambda wildcards: JOBS.shards(wildcards.day),
    output:
        [directory(path) for path in day_outputs("scan")],
    log:
        "logs/{day}/gather.log",
    # Finish the days that are begun, so that their shards do not pile up on the disk.
    priority: 1
    shell:
        "{PYTHON:q} {SCRIPTS:q}/gather_shards.py {wildcards.day} > {log} 2>&1"
