"""Parts for the drawings that test recognition. Lengths are in metres."""

import shapely
from shapely import box

from tests.drawings import draw
from tests.floorplan.questions.drawings import block, lines


def asked(building):
    return {question.code for question in building.questions}


def relayered(document, layer, name):
    for entity in document.modelspace().query(f'*[layer=="{layer}"]'):
        entity.dxf.layer = name
    return document


def flight(document, x, y, width=1.2, treads=13, layer="A-FLOR-STRS"):
    """Lines that run north from (x, y), and follow each other eastwards."""
    for step in range(treads):
        document.modelspace().add_line((x + 0.28 * step, y), (x + 0.28 * step, y + width), dxfattribs={"layer": layer})
    return document


def with_corridor(*gaps):
    """A corridor 2 m wide along the north of five rooms, with a swing for each and an exit at its west end."""
    document = block(with_exit=False)
    plan = document.modelspace()
    plan.delete_all_entities()
    spaces = [box(0, 6.2, 25.8, 8.2), box(-0.2, 6.7, 0, 7.7), *(box(*gap) for gap in gaps)]
    for x in (5.2 * number for number in range(5)):
        spaces += [box(x, 0, x + 5, 6), box(x + 2, 6, x + 3, 6.2)]
        plan.add_arc((x + 2, 6), 1, 270, 360, dxfattribs={"layer": "A-DOOR"})
        lines(document, "A-DOOR", (x + 2, 6), (x + 2, 5))
    plan.add_arc((0, 6.7), 1, 0, 90, dxfattribs={"layer": "A-DOOR"})
    lines(document, "A-DOOR", (0, 6.7), (1, 6.7))
    draw(plan, box(-0.2, -0.2, 26, 8.4) - shapely.union_all(spaces), "A-WALL")
    return document
