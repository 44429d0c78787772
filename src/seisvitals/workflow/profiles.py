"""Finding the Snakemake profile that `--profile` names."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import yaml

import seisvitals
from seisvitals.errors import InputError


@dataclass(frozen=True)
class Profile:
    file: Path
    executor: str


def workflow_root() -> Path:
    """Where the Snakefile is: in the package if it came from a wheel, else in the checkout."""
    package = Path(seisvitals.__file__).parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def find_profile(name: str) -> Profile:
    """The user's own, wherever Snakemake would find it, or else ours of that name."""
    from snakemake.cli import get_profile_dir

    ours = workflow_root() / "workflow" / "profiles"
    found = get_profile_dir(str(Path(name).expanduser())) or get_profile_dir(str(ours / name))
    if not found:
        raise InputError(
            f"--profile {name}: there is no such profile. Give `slurm`, or a folder with a"
            f" config.yaml like the one in {ours / 'slurm'}."
        )
    file = found[1].resolve()
    try:
        executor = str(yaml.safe_load(file.read_bytes()).get("executor", "local"))
    except (yaml.YAMLError, AttributeError, OSError):
        raise InputError(f"{file}: expected Snakemake's options, as `key: value` lines.") from None
    if executor == "slurm" and not shutil.which("sbatch"):
        raise InputError(
            f"--profile {name}: this machine has no sbatch. Run on the cluster's login node, or"
            " leave --profile out."
        )
    return Profile(file, executor)
