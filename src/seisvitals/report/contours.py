"""A field on a plan or a section, with its contours, its colour scale and the mine's outlines."""

from collections.abc import Iterable, Sequence

import numpy as np
from contourpy import contour_generator
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Flags, Floats
from seisvitals.coverage._areas import Area
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report import scales
from seisvitals.report._mine_levels import MineLevel
from seisvitals.report.page import call_macro
from seisvitals.report.plot import Plot
from seisvitals.report.raster import picture
from seisvitals.report.wording import number

_PIXELS = 520
_STRIPE_PX = 7
# Light to dark, but never so dark as to hide the markers and the lines.
_RISING = np.array(
    [(255, 252, 228), (208, 236, 192), (140, 208, 200), (104, 166, 206), (122, 122, 184)]
)
_DIVERGING = np.array([(33, 102, 172), (146, 197, 222), (250,) * 3, (253, 184, 99), (179, 88, 6)])
_GREYS = np.array([(0, 0, 0), (254, 254, 254)])
_MOST_OUTLINE_POINTS = 20_000


def contour_levels(values: ArrayLike, most: int = 8) -> Floats:
    """Round values within the range of the finite ones. Maps that share them share colours."""
    values = np.asarray(values, float)
    values = values[np.isfinite(values)]
    if not values.size or np.ptp(values) < 1e-6:
        return np.round(values[:1], 2) if values.size else np.zeros(1)
    return np.array([value for value, _ in scales.linear(values, "", most=most).ticks])


class FieldMap(Plot):
    """`values[i, j]` lies at `across_m[i]`, `up_m[j]`, both evenly spaced and rising.

    `axes` names the two, such as "xy" or "xz". `label` says what the values are, with their unit.
    High values are dark, and infinite ones darkest; NaN is left clear; `hatched` is striped.
    If `is_signed`, the levels lie evenly about zero, which is white, from blue to orange.
    Add sensors with `mark`, and the workings with `outline`.
    """

    def __init__(
        self,
        across_m: Floats,
        up_m: Floats,
        values: Floats,
        axes: str,
        title: str,
        label: str,
        *,
        levels: Floats | None = None,
        hatched: Flags | None = None,
        is_signed: bool = False,
        has_contours: bool = True,
        caption: str = "",
        key: Sequence[tuple[str, str]] = (),
    ) -> None:
        self._axes = ["xyz".index(name) for name in axes]
        self._levels = contour_levels(values) if levels is None else np.asarray(levels, float)
        self._quantity, self._is_signed = label, is_signed
        self._plans: list[tuple[MineLevel, FieldMap]] = []
        aspect = float(np.ptp(across_m) / np.ptp(up_m))
        if axes[1] == "z" and aspect > 4:
            stretch = next(
                (times for times in scales.STRETCHES if aspect / times <= 4), scales.STRETCHES[-1]
            )
            title, aspect = f"{title}, heights stretched {stretch} times", aspect / stretch
        if not 0.6 <= aspect <= 5:
            title, aspect = f"{title}, not to scale", float(np.clip(aspect, 0.6, 5))
        x, y = (
            scales.linear(along, f"{name} (m)", most=5)
            for along, name in zip((across_m, up_m), axes, strict=True)
        )
        super().__init__(x, y, title, aspect=aspect, caption=caption, key=key)
        self._paint(values, hatched, aspect)
        if has_contours:
            self._draw_contours(across_m, up_m, values)

    def mark(
        self, position_m: ArrayLike, shape: str, *, label: str = "", tip: str = "", link: str = ""
    ) -> None:
        """A marker at x, y, z, seen along the third axis. One outside the map is left out."""
        across, up = np.asarray(position_m, float)[self._axes]
        if self._holds(across, up):
            self.marker(across, up, shape, label=label, tip=tip, link=link)

    def outline(
        self, outlines: Iterable[tuple[Floats, str]], most_points: int = _MOST_OUTLINE_POINTS
    ) -> None:
        """Polylines of x, y, z with their layers, seen along the third axis."""
        lines = [points[:, self._axes] for points, _ in outlines]
        lines = [line for line in lines if self._crosses(line)]
        step = -(-sum(map(len, lines)) // most_points)
        if step > 1:
            lines.sort(key=lambda line: -np.ptp(line, axis=0).max())
            lines = [np.vstack([line[:-1:step], line[-1:]]) for line in lines]
        self._polylines(lines[: most_points // 2], "series-1")

    def _outline_workings(self, level: MineLevel | None, workings: Sequence[Outline]) -> None:
        """A plan has its level's workings. A section has them all."""
        if level:
            self.outline(level.workings, min(level.most_points, _MOST_OUTLINE_POINTS))
        else:
            self.outline(workings)

    def _outline_areas(self, areas: Iterable[Area]) -> None:
        for area in areas:
            rings = [np.vstack([ring, ring[:1]])[:, :2] for ring in area.outlines]
            self._polylines([ring for ring in rings if self._crosses(ring)], "named")
            if self._holds(*(middle_m := area.points_m[:, :2].mean(axis=0))):
                self.text(middle_m[0], middle_m[1], area.name)

    def __html__(self) -> Markup:
        if len(self._plans) < 2:
            return self._figure()
        from_top = sorted(self._plans, key=lambda pair: -pair[0].z_m)
        plans = [(level.name, plan._figure(), plan is self) for level, plan in from_top]
        return Markup(call_macro("parts.html", "by_level", plans))

    def _figure(self) -> Markup:
        count = len(self._levels) + 1
        ticks = "".join(
            f'<span style="position:absolute;left:{100 * k / count:.1f}%;top:11px;'
            f'transform:translateX(-50%);white-space:nowrap">{self._said(level)}</span>'
            for k, level in enumerate(self._levels, 1)
        )
        bar = (
            '<div class="x-label" style="margin-top:6px">'
            '<div style="position:relative;max-width:380px;height:27px;margin:auto">'
            '<img alt="" style="display:block;width:100%;height:10px;image-rendering:pixelated" '
            f'src="{self._picture(np.arange(count, dtype=float)[None])}">{ticks}</div>'
            f"{escape(self._quantity)}</div>"
        )
        figure = str(super().__html__())
        end = figure.index("</div>", figure.index('<div class="x-label">')) + len("</div>")
        return Markup(figure[:end] + bar + figure[end:])

    def _picture(self, bands: Floats) -> str:
        return picture(bands / len(self._levels), _DIVERGING if self._is_signed else _RISING)

    def _said(self, level: float) -> str:
        return number(round(level, 6), ",g")

    def _paint(self, values: Floats, hatched: Flags | None, aspect: float) -> None:
        width, height = _PIXELS, round(_PIXELS / aspect)
        fine = _enlarged(values.clip(-1e12, 1e12), width, height)
        bands = np.where(np.isnan(fine), np.nan, np.searchsorted(self._levels, fine))
        if hatched is not None:
            is_striped = _enlarged(hatched.astype(float), width, height) > 0.5
            is_striped &= np.add.outer(range(height), range(width)) % _STRIPE_PX == 0
            # A clear stripe would not show on the lightest bands.
            is_light = bands < len(self._levels) / 4
            bands[is_striped] = np.where(is_light, len(self._levels) / 2, np.nan)[is_striped]
        self.image(self._picture(bands))
        self._keep_values(values, fine[2::4, 2::4])

    def _keep_values(self, values: Floats, pixels: Floats) -> None:
        """An unseen picture in 255 greys, from which the page reads the value at any point."""
        if np.isfinite(values).any():
            scale = scales.linear(values, self._quantity, margin=1e-6)
            shares = scale.share(pixels)
            shares[(shares < 0) | (shares > 1)] = np.nan  # beside an infinite value
            self.image(picture(shares, _GREYS, 255), scale, is_shown=False)

    def _draw_contours(self, across_m: Floats, up_m: Floats, values: Floats) -> None:
        generator = contour_generator(across_m, up_m, np.ma.masked_invalid(values.T))
        for k, level in enumerate(self._levels):
            lines = [np.asarray(line) for line in generator.lines(level)]
            self._polylines(lines, "series-2 thin")
            if lines and len(longest := max(lines, key=len)) > max(values.shape) / 3:
                # Neighbouring contours are named at different places along them.
                across, up = longest[int(len(longest) * (0.2 + 0.37 * k % 0.6))]
                if self._holds(across, up, margin=0.04):
                    self.text(across, up, self._said(level))

    def _polylines(self, lines: list[Floats], style: str) -> None:
        if lines:
            gap = np.full((1, 2), np.nan)
            across, up = np.vstack([part for line in lines for part in (line, gap)]).T
            self.line(across, up, style)

    def _holds(self, across: float, up: float, margin: float = 0.0) -> bool:
        return all(margin <= at <= 1 - margin for at in (self.x.share(across), self.y.share(up)))

    def _crosses(self, line: Floats) -> bool:
        low, high = (self.x.low, self.y.low), (self.x.high, self.y.high)
        return bool((line.max(axis=0) >= low).all() and (line.min(axis=0) <= high).all())


def _plans_by_level(levels: Sequence[MineLevel], plans: Sequence[FieldMap]) -> FieldMap:
    """The first level's plan. On a page, the reader can choose another level's in its place."""
    plans[0]._plans = list(zip(levels, plans, strict=True))
    return plans[0]


def _enlarged(values: Floats, width: int, height: int) -> Floats:
    """Interpolated at the centre of each pixel, with the top row first."""
    for pixels in (width, height):
        places = (np.arange(pixels) + 0.5) / pixels * (len(values) - 1)
        before, shares = places.astype(int), (places % 1)[:, None]
        values = (values[before] * (1 - shares) + values[before + 1] * shares).T
    return values.T[::-1]
