"""Finding the Snakemake profile that `--profile` names."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import yaml

import seisvitals
from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.schema import Cluster
from seisvitals.pipeline.workflow._slurm import status_command


@dataclass(frozen=True)
class Profile:
    file: Path
    executor: str
    options: tuple[str, ...] = ()
    """Snakemake's options that this cluster needs, whatever the file says."""


def workflow_root() -> Path:
    """Where the Snakefile is: in the package if it came from a wheel, else in the checkout."""
    package = Path(seisvitals.__file__).parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def find_profile(name: str, cluster: Cluster) -> Profile:
    """The user's profile, wherever Snakemake would find it, or else ours of that name."""
    from snakemake.cli import get_profile_dir

    ours = workflow_root() / "workflow" / "profiles"
    located = get_profile_dir(str(Path(name).expanduser())) or get_profile_dir(str(ours / name))
    if not located:
        raise InputError(
            f"--profile {name}: there is no such profile. Give `slurm`, or a folder with a"
            f" config.yaml like the one in {ours / 'slurm'}."
        )
    file = located[1].resolve()
    try:
        options = yaml.safe_load(file.read_bytes())
        executor = str(options.get("executor", "local"))
    except (yaml.YAMLError, AttributeError, OSError, RecursionError):
        raise InputError(f"{file}: expected Snakemake's options, as `key: value` lines.") from None
    if executor == "slurm":
        _check_slurm(name, cluster)
        if options.get("slurm-status-command") != "sacct":
            return Profile(file, executor, ("--slurm-status-command", status_command()))
    return Profile(file, executor)


def _check_slurm(name: str, cluster: Cluster) -> None:
    if not shutil.which("sbatch"):
        raise InputError(
            f"--profile {name}: this machine has no sbatch. Run on the cluster's login node, or"
            " leave --profile out."
        )
    named = cluster.model_dump(include={"partition", "account"}, exclude_none=True)
    if named:
        options = [f"--{key}={value}" for key, value in named.items()]
        command = ["sbatch", "--test-only", *options, "--wrap=true"]
        answer = subprocess.run(command, capture_output=True, text=True, errors="replace").stderr
        # Other refusals may be for options that the profile supplies.
        if refusal := re.search(r"invalid (partition|account).*", answer, re.IGNORECASE):
            raise InputError(f"Slurm says: {refusal[0]}. Correct cluster.{refusal[1].lower()}.")
