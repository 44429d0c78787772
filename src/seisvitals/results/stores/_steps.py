"""The steps of one day. Each is a rule of the workflow, and belongs to one of the four stages.

A stage has one recipe, and one entry in the provenance. Its last step leaves the stage's receipt.
"""

from dataclasses import dataclass

from seisvitals.results.stores.paths import BACKGROUNDS, OUTPUTS


@dataclass(frozen=True)
class Step:
    stage: str
    needs: tuple[str, ...]
    outputs: tuple[str, ...]
    ignores: tuple[str, ...] = ()
    """The entries and settings of its stage's recipe that cannot change its results.

    Take one out as soon as the step reads it, or a change of it will leave stale results.
    """


_OF_DIAGNOSIS = ("findings", "bad_files", "unknown_channels", "directions")

STEPS = {
    "gather": Step("scan", (), OUTPUTS["scan"]),
    "activations": Step("activations", ("gather",), OUTPUTS["activations"]),
    "noise": Step(
        "rank",
        ("activations",),
        ("noise.csv",),
        ("location", "ranking", "catalogue", *_OF_DIAGNOSIS),
    ),
    "events": Step(
        "rank",
        ("activations",),
        ("events.csv", "events.xml", "sensor_events.csv", "unmatched_events.csv"),
        ("responses", "ranking", *_OF_DIAGNOSIS),
    ),
    "diagnose": Step(
        "rank", ("events",), ("findings.csv", "exclusions.csv", "quality.csv"), ("ranking",)
    ),
    "weibull": Step("rank", ("diagnose",), ("weibull.csv",), ("ranking.inspect_share",)),
    "activation_ratio": Step("rank", ("diagnose",), ("activation_ratio.csv",), ("ranking",)),
    "rank": Step(
        "rank", ("weibull", "activation_ratio", "noise"), ("ranking.csv", "assessment.json")
    ),
    "provenance": Step("report", ("rank",), (BACKGROUNDS, "provenance.json")),
}
LAST_OF_STAGE = {step.stage: name for name, step in STEPS.items()}


def receipt_name(name: str) -> str:
    stage = STEPS[name].stage
    return stage if LAST_OF_STAGE[stage] == name else name


def steps_of(stage: str) -> list[str]:
    return [name for name, step in STEPS.items() if step.stage == stage]


def with_followers(*names: str) -> list[str]:
    """These steps and all that build on them, in the order in which they run."""
    chosen: list[str] = []
    for name, step in STEPS.items():
        if name in names or not set(step.needs).isdisjoint(chosen):
            chosen.append(name)
    return chosen
