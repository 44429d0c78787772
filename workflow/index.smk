"""Reading a large archive's headers on a cluster. `seisvitals run --profile` does this first."""

import sys
from pathlib import Path

from seisvitals.pipeline.workflow._slurm import fitted_to_profile
from seisvitals.pipeline.workflow.jobs import _INDEX_FOLDER, Jobs
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.lock import follow_run

follow_run(Path.cwd(), gently=workflow.is_main_process)
PLAN = read_json(_INDEX_FOLDER / "parts.json")
RESOURCES = Jobs(Path.cwd(), {}, PLAN["cluster"]).index_resources(PLAN["parts"])


rule all:
    input:
        expand(_INDEX_FOLDER / "{part}.gz", part=list(PLAN["parts"])),


rule index:
    """Read the headers and take the checksums of one list of files."""
    input:
        ancient(_INDEX_FOLDER / "{part}.json"),
    output:
        _INDEX_FOLDER / "{part}.gz",
    log:
        "logs/index/{part}.log",
    params:
        python=sys.executable,
    resources:
        **fitted_to_profile(RESOURCES, "index", workflow),
    shell:
        "{params.python:q} -m seisvitals.pipeline.workflow._index_jobs {input:q} > {log:q} 2>&1"
