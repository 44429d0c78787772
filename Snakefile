"""seisvitals: from a waveform archive to each day's ranking and report.

    snakemake --cores 2                                        a simulated mine
    snakemake --cores 2 --config archive=DIR sensors=FILE      your own
    snakemake --cores 2 --config catalogue=PATH sensors=FILE   a sensitivity map alone

Each rule follows a recipe in work/DAY/, writes its results into days/DAY/, and passes a receipt
on. The results are not declared as outputs, because Snakemake deletes those before a job starts,
and a past report must be kept.
"""

import sys
from pathlib import Path

from seisvitals.cli.snakefile import describe_end, history_target, jobs_for

ROOT = Path(workflow.basedir)


configfile: ROOT / "config" / "config.yaml"


JOBS = jobs_for(config, workflow)
PYTHON, SCRIPTS = sys.executable, ROOT / "scripts"


workdir: JOBS.out


wildcard_constraints:
    day=r"\d{4}-\d\d-\d\d",
    shard=r"\d+",


rule all:
    default_target: True
    input:
        expand("work/{day}/report.done", day=list(JOBS.days)),
        expand("work/{branch}.done", branch=list(JOBS.branches)),
        history_target(JOBS),


include: "workflow/rules/scan.smk"
include: "workflow/rules/activations.smk"
include: "workflow/rules/rank.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/sensitivity.smk"
include: "workflow/rules/placement.smk"
include: "workflow/rules/history.smk"


onsuccess:
    describe_end(JOBS, config, log)


onerror:
    describe_end(JOBS, config, log)
