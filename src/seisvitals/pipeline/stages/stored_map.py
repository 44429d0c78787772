"""The sensitivity map in a results folder: what it may be used for, and what to say of it."""

from pathlib import Path
from typing import Any

from seisvitals._core.errors import FAILED, REFUSED, TOO_LITTLE
from seisvitals._core.phrases import some_of
from seisvitals.inputs.network.identity import Places, is_same_network
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.sensitivity import Sensitivity
from seisvitals.results.stores.atomic import _last_line, read_note
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.sensitivity import _read_model, read_basis, read_relation

Note = list[str]
"""Its gist, and then the reason. A list, so that it comes back from JSON unchanged."""

NOT_USED = "The sensitivity map was not used."
_NARROWING = ("volume", "start", "end")


class StoredMap:
    """`relation` and `model` are None if the folder has no map."""

    def __init__(self, out: Path) -> None:
        self._paths = BranchPaths(out, "sensitivity")
        self.record = read_note(self._paths.provenance)
        self.relation, self.basis = read_relation(out), read_basis(out)
        self.model = _read_model(out)

    def why_not_of(self, network: Places) -> str | None:
        if not (sensors := self.basis.get("sensors")):
            return "It does not say which sensors it was made for. Make it again."
        if is_same_network(network, sensors):
            return None
        names = some_of(dict.fromkeys(name for name, *_ in sensors), 3)
        return (
            f"It was made for another network ({names}), whose names or places are not these"
            " sensors'."
        )

    def why_a_side_study(self, asked: Sensitivity) -> str | None:
        """Set if the map covers only a part of the mine or of the time, and `asked` does not."""
        made = self._settings(self.record).get("sensitivity", {})
        wanted = asked.model_dump(mode="json")
        keys = [key for key in _NARROWING if made.get(key) not in (None, wanted[key])]
        if not keys:
            return None
        return (
            f"It is a side study, which leaves out events: {'; '.join(self.basis['filters'])}. Run"
            " with --catalogue to map them all, or give the run the same"
            f" {' and '.join(f'sensitivity.{key}' for key in keys)}."
        )

    def failure(self, *, is_asked_for: bool) -> Note | None:
        """Why the last try made no map. A refused what-if of the same catalogue is not reported."""
        tried = read_note(self._paths.recipe)
        if not tried or tried.get("digest") == self.record.get("digest"):
            return None
        why = self._last_words(tried)
        if not self.relation:
            return ["No sensitivity map could be made.", why]
        if self._catalogue(self.record) not in ([], self._catalogue(tried)):
            name = Path(self._settings(self.record)["catalogue"]).name
            recent = self.basis.get("recent")
            until = f", with events up to {recent[1]}" if recent else ""
            return [
                "The sensitivity map is from an earlier catalogue.",
                f"That was {name}{until}. The later one gave no map. {why}",
            ]
        gist = "The sensitivity map is from an earlier run."
        return [gist, f"This one gave no map. {why}"] if is_asked_for else None

    def _made_with(self) -> Settings:
        return Settings.model_validate(self._settings(self.record) | {"out": self._paths.out})

    def _last_words(self, tried: dict[str, Any]) -> str:
        mark, _, cause = _last_line(self._paths.log).partition(": ")
        if f"{mark}: " not in (FAILED, REFUSED, TOO_LITTLE):
            return "Its job did not finish."
        for key in ("catalogue", "sensors"):
            if path := self._settings(tried).get(key):
                cause = cause.replace(path, Path(path).name)
        return f"{cause.rstrip('.')}."

    def _catalogue(self, recipe: dict[str, Any]) -> list[str]:
        """The checksums of the files of this recipe's catalogue."""
        path, inputs = self._settings(recipe).get("catalogue") or "", recipe.get("inputs", {})
        return sorted(mark for file, mark in inputs.items() if Path(file).is_relative_to(path))

    @staticmethod
    def _settings(recipe: dict[str, Any]) -> dict[str, Any]:
        return dict(recipe.get("settings", {}))
