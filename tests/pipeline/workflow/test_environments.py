import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PYPI_NAMES = {
    "matplotlib-base": "matplotlib",
    "python-tzdata": "tzdata",
    "python-xxhash": "xxhash",
}


@pytest.fixture
def project(checkout):
    return tomllib.loads((checkout / "pyproject.toml").read_text())["project"]


def versions(lines):
    wanted = map(Requirement, lines)
    return {canonicalize_name(PYPI_NAMES.get(r.name, r.name)): r.specifier for r in wanted}


def test_the_conda_environment_agrees_with_pyproject(checkout, project):
    *conda, pip = yaml.safe_load((checkout / "envs" / "seisvitals.yaml").read_text())[
        "dependencies"
    ]
    expected = [*project["dependencies"], f"python{project['requires-python']}", "pip"]
    assert versions(conda + pip["pip"]) == versions(expected)


def test_every_dependency_is_pinned_within_its_range(checkout, project):
    lines = (checkout / "envs" / "constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    wanted = versions(project["dependencies"] + project["optional-dependencies"]["dev"])
    assert [name for name in wanted if name not in pins or pins[name] not in wanted[name]] == []
