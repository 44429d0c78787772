"""seisvitals: from a waveform archive to each day's ranking and report.

    snakemake --cores 2                                        a simulated mine
    snakemake --cores 2 --config archive=DIR sensors=FILE      your own
    snakemake --cores 2 --config catalogue=PATH sensors=FILE   a sensitivity map alone
    snakemake --cores 2 results/days/DAY/weibull.csv ...       one file, and what it needs

The planner says which jobs are out of date, since a file's date cannot: see docs/architecture.md.
Outputs are marked `update`, so that a past result is kept until its job has set it aside. A Zarr
store is declared by its zarr.json, since `update` would copy the whole store.
"""

from pathlib import Path

from seisvitals.cli._run import Run

ROOT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))


configfile: ROOT / "config" / "config.yaml"


report: "workflow/report/workflow.rst"


RUN = Run(config, workflow, ROOT, lambda: checkpoints.history.get())
OUT = RUN.folder
DAY, LOGS = OUT / "days" / "{day}", OUT / "logs" / "{day}"
ENVIRONMENT = str(ROOT / "envs" / "seisvitals.yaml")


wildcard_constraints:
    day=r"\d{4}-\d\d-\d\d",
    shard=r"\d+",


rule all:
    default_target: True
    input:
        RUN.planned_results,
        RUN.changed_pages,


include: "workflow/rules/waveforms.smk"
include: "workflow/rules/events.smk"
include: "workflow/rules/health.smk"
include: "workflow/rules/coverage.smk"
include: "workflow/rules/report.smk"


onsuccess:
    RUN.finish(log)


onerror:
    RUN.finish(log)
