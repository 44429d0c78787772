rule activations:
    """Group activations into events, and flag the noisy ones by ENM, HFNR and SNR."""
    input:
        "work/{day}/activations.json",
        day_outputs("scan"),
    output:
        [directory(path) for path in day_outputs("activations")],
    log:
        "logs/{day}/activations.log",
    priority: 2
    shell:
        "{PYTHON:q} {SCRIPTS:q}/flag_activations.py {wildcards.day} > {log} 2>&1"
