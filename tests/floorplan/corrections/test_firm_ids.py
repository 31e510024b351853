"""A bare id draws a warning, unless the drawing is so plain that every version of the importer numbers it alike."""

import pytest

import exeunt
from tests.drawings import swing
from tests.floorplan.questions import drawings


def rare_layer_name():
    document = drawings.block()
    for entity in document.modelspace().query('*[layer=="A-WALL"]'):
        entity.dxf.layer = "Masonry"
    return document


def cupboard():
    document = drawings.block()
    swing(document.modelspace(), 12, 6, "A-DOOR")
    return document


@pytest.mark.parametrize(
    ("draw", "warns"),
    [
        (drawings.block, False),
        (drawings.two_plans, False),
        (rare_layer_name, True),
        (cupboard, True),
        (drawings.upper_storey, True),
    ],
)
def test_a_bare_id_is_taken_silently_only_in_a_plain_drawing(tmp_path, draw, warns):
    draw().saveas(tmp_path / "plan.dxf")
    document = exeunt.inspect(tmp_path / "plan.dxf", overrides={"doors": [{"name": "D1", "closes": 9}]})
    assert document["reading"] == "trusted"
    assert any(warning["code"] == "unpinned-id" for warning in document["warnings"]) == warns
