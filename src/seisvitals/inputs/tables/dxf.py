"""Outlines of the workings, from a DXF drawing."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.limits import MIB, Limits

_LIMITS = Limits(rows=1_000_000, unpacked_bytes=256 * MIB)
_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_DEEPEST_BLOCK = 8
_SAG_SHARE = 0.002


class Outline(NamedTuple):
    """`points_m` has the shape (n, 3). A closed outline ends on its first point."""

    points_m: Floats
    layer: str


def read_outlines(path: str | Path, metres_per_unit: float = 1.0) -> list[Outline]:
    """The lines, polylines and curves of the model space and of its blocks. Meshes are left out.

    The drawing's own unit is ignored, since programs often write a default that is not true.
    """
    import ezdxf
    from ezdxf import recover

    path = Path(path)
    try:
        _LIMITS.check_bytes(path, path.stat().st_size)
        try:
            drawing = ezdxf.readfile(path)
        except ezdxf.DXFStructureError:
            drawing, _ = recover.readfile(path)
        outlines = []
        for count, (entity, layer) in enumerate(_entities(drawing.modelspace()), 1):
            if count > _LIMITS.rows:
                raise InputError(
                    f"{path}: more than the limit of {_LIMITS.rows:,} entities. "
                    "Export only the layers that outline the workings."
                )
            points = _points(entity)
            if len(points) > 1 and np.isfinite(points).all():
                outlines.append(Outline(points * metres_per_unit, layer))
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path of the outlines.") from None
    except Exception:  # ezdxf lets through whatever a malformed entity causes.
        raise InputError(
            f"{path}: not a readable DXF drawing. Export it again as DXF, not as DWG."
        ) from None
    if not outlines:
        raise InputError(
            f"{path}: holds no lines or polylines. Export the workings' outlines, not their solids."
        )
    return outlines


def _is_drawing(path: Path) -> bool:
    return path.suffix.lower() in (".dxf", ".dwg")


def _entities(
    entities: Iterable[Any], depth: int = 0, inherited_layer: str = "0"
) -> Iterator[tuple[Any, str]]:
    """Each with its layer. In a block, layer 0 stands for the layer of the block's INSERT."""
    for entity in entities:
        layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        layer = inherited_layer if layer == "0" else layer
        yield entity, layer
        if entity.dxftype() == "INSERT" and depth < _DEEPEST_BLOCK:
            for placed in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _entities(placed.virtual_entities(), depth + 1, layer)


def _points(entity: Any) -> Floats:
    from ezdxf.path import make_path

    kind = entity.dxftype()
    if kind not in _CURVES or (
        kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    ):
        return np.empty((0, 3))
    curve = make_path(entity)
    points = np.array([point.xyz for point in curve.control_vertices()]).reshape(-1, 3)
    if curve.has_curves and 0 < (size := np.ptp(points, axis=0).max()) < np.inf:
        points = np.array([point.xyz for point in curve.flattening(_SAG_SHARE * size)])
    return points
