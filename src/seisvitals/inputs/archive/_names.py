"""The dates in paths, which let a run for a few days leave the rest of an archive unread."""

import datetime as dt
import os
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from pathlib import Path

from seisvitals.inputs.archive.walk import walk

# 2024-03-01, 20240301, 2024/03/01, and the SDS forms 2024.061 and 2024061.
_CALENDAR_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_./]?(0[1-9]|1[0-2])[-_./]?([0-3]\d)")
_ORDINAL_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_./]?([0-3]\d\d)(?!\d)")
_YEAR = re.compile(r"(?:19|20)\d\d")
_WORD_WITH_DIGITS = re.compile(r"[^\W_]*\d[^\W_]*")

_LONGEST_FILE = dt.timedelta(31)
_SAMPLES_OF_A_SCHEME = 3
# So little is quicker to read than to doubt.
_FEW_FILES, _FEW_BYTES = 1000, 200 << 20


def date_in_name(path: str) -> dt.date | None:
    """The date that a path names. It is only a hint: the headers decide."""
    if matches := _CALENDAR_DATE.findall(path) or _ORDINAL_DATE.findall(path):
        return _as_date(matches[-1])
    return None


@lru_cache(maxsize=8192)
def _as_date(parts: tuple[str, ...]) -> dt.date | None:
    with suppress(ValueError):
        if len(parts) == 3:
            return dt.date(*map(int, parts))
        return dt.datetime.strptime(" ".join(parts), "%Y %j").date()
    return None


@dataclass
class NameFilter:
    """Passes over the files and folders that are named for dates outside `first` to `last`.

    A scheme is a way of naming, such as `export DATE`. Each is checked against some headers.
    """

    root: Path
    first: dt.date
    last: dt.date
    previous_run_ns: int | None = None
    distrusted: Collection[str] = ()
    days: set[dt.date] = field(default_factory=set)
    years: set[int] = field(default_factory=set)
    """The dates and years that were passed over."""
    _passed: list[str] = field(default_factory=list)
    _passed_schemes: set[str] = field(default_factory=set)
    _samples: dict[str, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))

    def pass_over(self, folder: str, names: list[str], indexed: Collection[str]) -> set[str]:
        """Those of a folder's entries to leave unread. What is `indexed` already is kept up."""
        if (folder_date := date_in_name(folder)) and not self._distance(folder_date):
            return set()
        # Names that differ only in their closing date are taken together, for speed.
        alike: dict[str, dict[str, dt.date]] = defaultdict(dict)
        for name in names:
            if date := _sds_date(name[-9:]) or date_in_name(folder + name):
                alike[name.rstrip("0123456789.")][name] = date
        dates = {date for group in alike.values() for date in group.values()}
        near = {date for date in dates if self.first <= date <= self.last}
        # A file may run on for weeks after its date, so the last before the range is read too.
        before = max((date for date in dates if date <= self.first), default=None)
        if before and self.first - before <= _LONGEST_FILE and not folder_date:
            near.add(before)
        passed: set[str] = set()
        for group in alike.values():
            for name in _nearest(group, self.first):
                scheme = self._note_sample(folder + name, self._distance(group[name]))
            far = [name for name, date in group.items() if date not in near and name not in indexed]
            if self.previous_run_ns is not None:  # late data are often filed by their arrival
                far = [n for n in far if group[n] <= self.last or not self._is_new(folder + n)]
            if far and self._pass(scheme, (folder + name for name in far)):
                self.days.update(map(group.__getitem__, far))
                passed.update(far)
        return passed

    def passes_over_year(self, folder: str, name: str) -> bool:
        if not _YEAR.fullmatch(name) or self.first.year <= int(name) <= self.last.year:
            return False
        # A station may be called 2019 too, so its first and last files must name that year.
        ends = list(self._end_files(folder + name))
        dates = [date for path in ends if (date := date_in_name(path)) and date.year == int(name)]
        if not ends or len(dates) < len(ends):
            return False
        if not self._pass(self._note_sample(ends[-1], self._distance(dates[-1])), [folder + name]):
            return False
        self.years.add(int(name))
        return True

    def passed_over_little(self) -> bool:
        files = (size for path in self._passed for _, (_, size) in walk(self.root / path))
        sizes = list(islice(files, _FEW_FILES + 1))
        return max(len(self._passed), len(sizes)) <= _FEW_FILES and sum(sizes) <= _FEW_BYTES

    def misleading_schemes(self, recorded_on: Callable[[str], dt.date | None]) -> set[str]:
        """Those whose sample files mostly hold data of other days than their names say."""
        misleading = set()
        for scheme in self._passed_schemes:
            agrees = [
                abs((recorded - named).days) <= 1
                for _, sample in self._samples[scheme]
                if (named := date_in_name(sample))
                for path in self._end_files(sample)
                if (recorded := recorded_on(path))
            ]
            if agrees and 2 * sum(agrees) <= len(agrees):
                misleading.add(scheme)
        return misleading

    def _pass(self, scheme: str, paths: Iterable[str]) -> bool:
        if scheme in self.distrusted:
            return False
        self._passed_schemes.add(scheme)
        self._passed += islice(paths, _FEW_FILES + 1 - len(self._passed))
        return True

    def _note_sample(self, path: str, distance: int) -> str:
        """Keep the paths nearest to the range, and return this one's scheme."""
        scheme = _scheme(path)
        samples = self._samples[scheme]
        if len(samples) < _SAMPLES_OF_A_SCHEME or distance < samples[-1][0]:
            samples[:] = sorted([*samples, (distance, path)])[:_SAMPLES_OF_A_SCHEME]
        return scheme

    def _distance(self, date: dt.date) -> int:
        return max((self.first - date).days, (date - self.last).days, 0)

    def _is_new(self, path: str) -> bool:
        """Whether it came or changed since the last run."""
        with suppress(OSError):
            return (self.root / path).stat().st_ctime_ns >= (self.previous_run_ns or 0)
        return False

    def _end_files(self, start: str) -> Iterator[str]:
        """The first and the last file below a folder, by name. For a file, that file."""
        for choose in (min, max) if (self.root / start).is_dir() else (min,):
            path = start
            with suppress(OSError, ValueError):  # such as an empty folder, or links in a circle
                while (self.root / path).is_dir():
                    names = os.listdir(self.root / path)  # noqa: PTH208 - far quicker
                    numbered = [name for name in names if name[0] != "." and not name.isalpha()]
                    path += f"/{choose(numbered or names)}"
                if (self.root / path).is_file():
                    yield path


@lru_cache(maxsize=8192)
def _sds_date(ending: str) -> dt.date | None:
    return date_in_name(ending) if re.fullmatch(r"\.\d{4}\.\d{3}", ending) else None


def _nearest(dates: dict[str, dt.date], day: dt.date) -> list[str]:
    """The last few names up to the day, and the first few after it."""
    names = sorted(dates, key=dates.__getitem__)
    at = bisect(names, day, key=dates.__getitem__)
    return names[max(at - _SAMPLES_OF_A_SCHEME, 0) : at + _SAMPLES_OF_A_SCHEME]


def _scheme(path: str) -> str:
    """The path up to its first date, with # for each word that holds a digit."""
    date = _CALENDAR_DATE.search(path) or _ORDINAL_DATE.search(path)
    return _masked(path[: date.start()] if date else path)


@lru_cache(maxsize=4096)
def _masked(text: str) -> str:
    return _WORD_WITH_DIGITS.sub("#", text)
