"""Plots as inline SVG. The data stretch with the page, while text and markers keep their size.

A style is a class of `style.css`. Callers thin their data first: every point given is written.
`plots.js` reads the values back from the drawing and its scales, so they cost no further bytes.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats, Integers
from seisvitals.report.labels import place_labels
from seisvitals.report.scales import Scale

_GRID = 1000
_LONGEST_TICK = 14
_NARROW_PX = 310
_NAME_REACH_PX = (42, 14)
_CURVE_STEPS = 4


class Plot:
    """Write it into a template as `{{ plot }}`."""

    def __init__(
        self,
        x: Scale,
        y: Scale,
        title: str,
        *,
        height_px: int = 180,
        aspect: float | None = None,
        caption: str = "",
        key: Sequence[tuple[str, str]] = (),
        zooms: bool = False,
        facts: Mapping[str, str] | None = None,
    ) -> None:
        """`aspect`, width over height, replaces the height. `key` pairs styles with meanings.

        Only a plot without markers and texts may zoom. `facts` become `data-` attributes.
        """
        self._facts = {"x": _described(x), "y": _described(y), **(facts or {})}
        self._facts |= {"zooms": ""} if zooms else {}
        self.x, self.y = x, y
        self._title, self._caption, self._key = title, caption, key
        self._size = f"aspect-ratio:{aspect:.3f}" if aspect else f"height:{height_px}px"
        self._narrow_px = (_NARROW_PX, _NARROW_PX / aspect if aspect else height_px)
        self._data: list[str] = []
        self._marks: list[str] = []
        self._texts: list[tuple[float, float, str]] = []
        self._labels: list[tuple[float, float, str]] = []

    def line(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        """NaN breaks the line."""
        x, y = np.asarray(x, np.float64), np.asarray(y, np.float64)
        runs = sp.runs_of(np.isfinite(x + y))
        self._path("".join(self._trace(x[a:b], y[a:b]) for a, b in runs), f"line {style}")

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, style: str) -> None:
        x, low, high = (np.asarray(values, np.float64) for values in (x, low, high))
        outlines = (
            self._trace(np.append(x[a:b], x[a:b][::-1]), np.append(low[a:b], high[a:b][::-1]))
            for a, b in sp.runs_of(np.isfinite(low + high))
        )
        self._path("".join(outlines), f"area {style}")

    def curve(self, name: str, points: int, style: str) -> None:
        """Draw what `shared_curve` defines elsewhere in the page, across the whole plot."""
        bottom, top = (1 - self.y.share([0, 1 / _CURVE_STEPS])) * _GRID
        matrix = f"{_GRID / (points - 1):.5g} 0 0 {top - bottom:.5g} 0 {bottom:.1f}"
        self._data.append(f'<use href="#{name}" class="{style}" transform="matrix({matrix})"/>')

    def dots(self, x: ArrayLike, y: ArrayLike, style: str) -> None:
        known = np.isfinite(np.add(x, y))
        points = self._points(np.asarray(x)[known], np.asarray(y)[known])
        self._path("".join(f"M{a} {b}h0" for a, b in points.tolist()), f"dots {style}")

    def rules(self, x: ArrayLike, style: str) -> None:
        places = np.rint(self.x.share(x) * _GRID).astype(int)
        self._path("".join(f"M{a} 0V{_GRID}" for a in places if 0 <= a <= _GRID), f"line {style}")

    def bars(self, spans: ArrayLike, low: float, high: float, style: str, tip: str = "") -> None:
        """A bar from `low` to `high` for each span of x, however short."""
        ends = np.rint(self.x.share(spans).reshape(-1, 2).clip(0, 1) * _GRID).astype(int)
        top, bottom = (f"{edge:.2f}" for edge in (1 - self.y.share([high, low])) * _GRID)
        outlines = (f"M{a} {top}h{max(b - a, 2)}V{bottom}H{a}z" for a, b in ends.tolist())
        self._path("".join(outlines), f"area {style}", tip)

    def column_link(self, left: float, right: float, link: str, tip: str) -> None:
        a, b = np.rint(self.x.share([left, right]) * _GRID).astype(int)
        self._data.append(f'<a href="{escape(link)}">')
        self._path(f"M{a} 0H{b}V{_GRID}H{a}z", "column", tip)
        self._data.append("</a>")

    def image(self, address: str, values: Scale | None = None, *, is_shown: bool = True) -> None:
        """A picture that fills the plot. `values` is what its first to last colours stand for."""
        size = f'width="{_GRID}" height="{_GRID}" preserveAspectRatio="none"'
        if values:
            size += f' data-values="{_described(values)}" data-label="{escape(values.label)}"'
        size += ' display="none"' * (not is_shown)
        self._data.append(f'<image {size} href="{escape(address)}"/>')

    def marker(
        self, x: float, y: float, shape: str, *, label: str = "", tip: str = "", link: str = ""
    ) -> None:
        """`shape` is one of `base.html`'s symbols. Later ones lie on top, and are named first."""
        target = f' href="{escape(link)}"' if link else ""
        self._marks.append(
            f"<a{target}><title>{escape(tip or label)}</title>"
            f'<use href="#{shape}" {self._place(x, y)}/></a>'
        )
        self._labels.append((x, y, _shortened(label)))

    def text(self, x: float, y: float, text: str) -> None:
        """It is left out if it would lie among the markers' names."""
        side = 'dx="4"' if self.x.share(x) < 0.7 else 'dx="-4" text-anchor="end"'
        self._texts.append(
            (x, y, f'<text class="name" {self._place(x, y)} dy="4" {side}>{escape(text)}</text>')
        )

    def __html__(self) -> Markup:
        x, y = self.x, self.y
        across = [(100 * float(x.share(value)), text) for value, text in x.ticks]
        down = [(100 - 100 * float(y.share(value)), _shortened(text)) for value, text in y.ticks]
        grid = "".join(f"M{10 * at:.0f} 0V{_GRID}" for at, _ in across)
        grid += "".join(f"M0 {10 * at:.1f}H{_GRID}" for at, _ in down)
        x_ticks = "".join(
            f'<text x="{a:.1f}%" y="100%" dy="15">{escape(t)}</text>' for a, t in across
        )
        y_ticks = "".join(f'<text y="{a:.2f}%" x="-5" dy="4">{escape(t)}</text>' for a, t in down)
        margin_px = max(34, 8 + 7 * max((len(text) for _, text in down), default=0))
        key = "".join(f'<span><i class="{s}"></i>{escape(text)}</span>' for s, text in self._key)
        facts = "".join(f' data-{name}="{escape(text)}"' for name, text in self._facts.items())
        return Markup(
            f'<figure class="plot"><figcaption>{escape(self._title)}</figcaption>'
            f'<div class="key"><span class="y-label">{escape(y.label)}</span>{key}</div>'
            f'<div class="frame" style="{self._size};margin-left:{margin_px}px"{facts}>'
            f'<svg role="group" aria-label="{escape(self._title)}">'
            f'<svg viewBox="0 0 {_GRID} {_GRID}" preserveAspectRatio="none">'
            f'<path class="line grid" d="{grid}"/>{"".join(self._data)}</svg>'
            f'<g class="x-ticks">{x_ticks}</g><g class="y-ticks">{y_ticks}</g>'
            f"{self._clear_texts()}{''.join(self._marks)}{self._names()}</svg></div>"
            f'<div class="x-label">{escape(x.label)}</div>'
            + (f'<p class="note">{escape(self._caption)}</p>' if self._caption else "")
            + "</figure>"
        )

    def _clear_texts(self) -> str:
        named = np.reshape([(x, y) for x, y, label in self._labels if label], (-1, 2))
        texts = []
        for x, y, text in self._texts:
            apart_px = abs(self._points(*named.T) - self._points(x, y)) / _GRID * self._narrow_px
            texts += [text] * (not (apart_px < _NAME_REACH_PX).all(axis=1).any())
        return "".join(texts)

    def _names(self) -> str:
        """Laid out for a phone, so that they are clear at any width."""
        if not self._labels:
            return ""
        x, y, labels = zip(*self._labels, strict=True)
        sides = place_labels(self._points(x, y) / _GRID * self._narrow_px, list(labels), _NARROW_PX)
        return "".join(
            f'<text class="name" {self._place(a, b)} {side}>{escape(label)}</text>'
            for (a, b, label), side in zip(self._labels, sides, strict=True)
            if side
        )

    def _points(self, x: ArrayLike, y: ArrayLike) -> Integers:
        shares = np.column_stack([self.x.share(x), 1 - self.y.share(y)])
        return np.rint(shares.clip(-20, 20) * _GRID).astype(np.int64)

    def _trace(self, x: ArrayLike, y: ArrayLike) -> str:
        return _outline(self._points(x, y))

    def _place(self, x: float, y: float) -> str:
        return f'x="{100 * self.x.share(x):.1f}%" y="{100 - 100 * self.y.share(y):.2f}%"'

    def _path(self, outline: str, style: str, tip: str = "") -> None:
        if outline:
            title = f"<title>{escape(tip)}</title>" if tip else ""
            self._data.append(f'<path class="{style}" d="{outline}">{title}</path>')


def shared_curve(name: str, values: Floats, other_edge: Floats | None = None) -> Markup:
    """A line, or a band between two, of evenly spaced values to a quarter of their unit.

    It is written once, in any `<defs>`, for plots of any linear scale to draw with `Plot.curve`.
    """
    edges = [values] if other_edge is None else [values, other_edge]
    outlines = []
    for a, b in sp.runs_of(np.isfinite(sum(edges))):
        lines = [np.column_stack([np.arange(a, b), _CURVE_STEPS * edge[a:b]]) for edge in edges]
        points = np.concatenate([lines[0], *(line[::-1] for line in lines[1:])])
        outlines.append(_outline(np.rint(points).astype(np.int64)))
    path = '<path id="{}" vector-effect="non-scaling-stroke" d="{}"/>'
    return Markup(path).format(name, "".join(outlines))


def _described(scale: Scale) -> str:
    """For `scaleOf` in `plots.js`. What is usual is left off the end."""
    words = [f"{scale.low:.13g}", f"{scale.high:.13g}", "log" if scale.is_log else "linear"]
    words += [scale.reading, f"{scale.row_span:.5g}"]
    return " ".join(words).removesuffix(" 0").removesuffix(" number").removesuffix(" linear")


def _outline(points: Integers) -> str:
    steps = str(np.diff(points, axis=0).ravel().tolist())[1:-1].replace(", -", "-").replace(",", "")
    return f"M{points[0, 0]} {points[0, 1]}l{steps or '0 0'}"


def axis_style(number: int) -> str:
    """The colour of a sensor's first, second or third axis."""
    return f"series-{number % 3}"


def _shortened(text: str) -> str:
    """Long names often differ only at their ends."""
    return text if len(text) <= _LONGEST_TICK else f"{text[:7]}…{text[-6:]}"
