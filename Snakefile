"""seisvitals: from a waveform archive to each day's ranking and report.

    snakemake --cores 2                                        a simulated mine
    snakemake --cores 2 --config archive=DIR sensors=FILE      your own
"""

import sys
from pathlib import Path

from seisvitals.workflow.jobs import day_outputs, jobs_for

ROOT = Path(workflow.basedir)


configfile: ROOT / "config" / "config.yaml"


JOBS = jobs_for(config, is_main=workflow.is_main_process)
PYTHON, SCRIPTS = sys.executable, ROOT / "scripts"


workdir: JOBS.out


wildcard_constraints:
    day=r"\d{4}-\d\d-\d\d",
    shard=r"\d+",


rule all:
    default_target: True
    input:
        expand(["work/{day}/done", *day_outputs()], day=JOBS.days),


include: "workflow/rules/scan.smk"
include: "workflow/rules/activations.smk"
include: "workflow/rules/rank.smk"
include: "workflow/rules/report.smk"
