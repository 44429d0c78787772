import ezdxf
import numpy as np
import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.dxf import read_outlines


def test_outlines_are_in_world_coordinates(tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    attributes = {"layer": "panels", "elevation": -50}
    space.add_lwpolyline([(0, 0), (10, 0), (10, 5)], close=True, dxfattribs=attributes)
    space.add_circle((100, 0, 7), 3)
    space.add_text("no outline")
    drawing.blocks.new("drive").add_line((0, 0, 0), (1, 0, 0))
    space.add_blockref("drive", (20, 30, 40), dxfattribs={"rotation": 90})
    drawing.saveas(tmp_path / "mine.dxf")
    panel, shaft, drive = read_outlines(tmp_path / "mine.dxf", metres_per_unit=2)
    assert panel.layer == "panels"
    assert panel.points_m.tolist() == [[0, 0, -100], [20, 0, -100], [20, 10, -100], [0, 0, -100]]
    np.testing.assert_allclose(np.linalg.norm(shaft.points_m - (200, 0, 14), axis=1), 6, rtol=1e-3)
    np.testing.assert_allclose(drive.points_m, [[40, 60, 80], [40, 62, 80]])


def test_bad_drawings_get_a_message(tmp_path):
    ezdxf.new().saveas(tmp_path / "empty.dxf")
    (tmp_path / "mine.dwg").write_bytes(b"AC1032\0\0\xff" * 50)
    for name, message in [("empty.dxf", "no lines"), ("mine.dwg", "as DXF"), ("lost", "no such")]:
        with pytest.raises(InputError, match=f"{name}.*{message}"):
            read_outlines(tmp_path / name)


def test_layer_0_of_a_block_is_the_layer_of_its_insert(tmp_path):
    drawing = ezdxf.new()
    bay, level = drawing.blocks.new("bay"), drawing.blocks.new("level")
    bay.add_line((0, 0), (1, 0))
    bay.add_line((0, 0), (2, 0), dxfattribs={"layer": "services"})
    level.add_blockref("bay", (0, 0))
    level.add_blockref("bay", (0, 5), dxfattribs={"layer": "refuges"})
    drawing.modelspace().add_blockref("level", (0, 0), dxfattribs={"layer": "L900"})
    drawing.modelspace().add_line((0, 0), (3, 0))
    drawing.saveas(tmp_path / "mine.dxf")
    layers = [outline.layer for outline in read_outlines(tmp_path / "mine.dxf")]
    assert layers == ["L900", "services", "refuges", "services", "0"]
