"""Small drawings, each of which raises one kind of question. Lengths are in metres."""

import ezdxf
import shapely
from shapely import box

from tests.drawings import draw, hall, partition, swing, two_rooms


def label(document, text, x, y):
    document.modelspace().add_text(text, height=0.3).set_placement((x, y))
    return document


def lines(document, layer, *points):
    document.modelspace().add_lwpolyline(points, dxfattribs={"layer": layer})
    return document


def treads(document, x, y, width=1.2):
    """A flight of twelve treads that runs east from (x, y)."""
    for step in range(13):
        lines(document, "A-FLOR-STRS", (x + 0.28 * step, y), (x + 0.28 * step, y + width))
    return document


def block(document=None, *, x=0, with_exit=True, gaps=()):
    """Three rooms of 8 × 8 m in a row from (x, 0), with doors between them and an exit to the west."""
    document = document or ezdxf.new(units=6)
    spaces = [box(x + 8.2 * n, 0, x + 8.2 * n + 8, 8) for n in range(3)] + [box(*gap) for gap in gaps]
    for face in (0, 8.2, 16.4)[not with_exit :]:
        spaces.append(box(x + face - 0.2, 3.5, x + face, 4.5))
        swing(document.modelspace(), x + face, 3.5, "A-DOOR")
    walls = box(x - 0.2, -0.2, x + 24.6, 8.2).difference(shapely.union_all(spaces))
    draw(document.modelspace(), walls, "A-WALL")
    return document


def two_plans(*, titled=True, stairs=(True, True), width=1.2):
    """Two blocks side by side, of which only the west one has an exit."""
    document = block(block(), x=40, with_exit=False)
    for x, title, has_stair in zip((0, 40), ("Ground floor plan", "First floor plan"), stairs, strict=True):
        if titled:
            label(document, title, x + 8, -2)
        if has_stair:
            treads(document, x + 10, 0, width)
    return document


def without_sizes():
    """A room with a stair, and no door to bear out the scale."""
    document = ezdxf.new(units=6)
    draw(document.modelspace(), box(-0.2, -0.2, 12.2, 8.2).difference(box(0, 0, 12, 8)), "A-WALL")
    return treads(document, 4, 0)


def without_exit():
    return two_rooms(with_exit=False)


def stated_areas():
    """The labels give each room 0.8² of its drawn area."""
    document = block()
    for x in (3, 11, 19):
        label(document, "41 m2", x, 6)
    return document


def walled_off(*texts):
    """The hall, without a door to its last 4 m."""
    document = hall()
    partition(document.modelspace(), 25.8)
    for text in texts:
        label(document, text, 27, 5)
    return document


def cut_off():
    return walled_off("Office")


def row_of_cells():
    """The hall, whose east half is four rooms without doors, one behind the other."""
    document = hall()
    for x in (14, 18, 22, 26):
        partition(document.modelspace(), x)
        label(document, "Office", x + 1, 5)
    return document


def upper_storey(width=1.2):
    return treads(block(with_exit=False), 10, 0, width)


def wide_stair():
    return upper_storey(3.6)


def wide_joined_stair():
    return two_plans(width=3.6)


def outer_stairs():
    """An upper storey with two stairs inside, and two outside that no door leads onto."""
    return treads(treads(treads(upper_storey(), 18, 0), 2, 8.6), 18, 8.6)


def one_stair_missing():
    return two_plans(stairs=(False, True))


def untitled_plans():
    return two_plans(titled=False)


def gaps():
    """Two plain gaps in the south wall of rooms."""
    return block(gaps=[(2, -0.2, 3, 0), (11, -0.2, 12, 0)])


def gaps_with_words():
    """Two wide gaps in the south wall, each with a word for an exit."""
    return label(label(block(gaps=[(2, -0.2, 5, 0), (11, -0.2, 14, 0)]), "EXIT", 3.5, -1), "EXIT", 12.5, -1)


def balcony():
    document = label(treads(block(gaps=[(24.4, 3.5, 24.6, 4.5)]), 10, 0), "Office", 3, 6)
    swing(document.modelspace(), 24.6, 3.5, "A-DOOR")
    return lines(document, "A-WALL", (24.6, 1), (27.6, 1), (27.6, 7), (24.6, 7))


def porch():
    document = block(gaps=[(24.4, 3.5, 24.6, 4.5)])
    swing(document.modelspace(), 24.6, 3.5, "A-DOOR")
    return lines(document, "A-WALL", (24.6, 1), (27.6, 1), (27.6, 7), (24.6, 7))


def yard():
    return label(block(), "Courtyard", 19, 6)


def void():
    return label(block(), "Open to below", 19, 6)


def shops():
    """Three bays, open to the north."""
    document = block()
    for x in (0, 4.4, 8.8, 13.2):
        draw(document.modelspace(), box(x - 0.7, 11, x + 0.5, 11.2).union(box(x - 0.2, 8.2, x, 11)), "A-WALL")
    return document


def wing(hole=8):
    """An office of 16.2 × 11.8 m to the north, with a hole of this width in its far wall."""
    document = block(gaps=[(3, 8, 4, 8.2)])
    walls = box(-0.2, 8.2, 16.4, 20.2).difference(box(0, 8.2, 16.2, 20).union(box(2, 20, 2 + hole, 21)))
    draw(document.modelspace(), walls, "A-WALL")
    return label(document, "Office", 3, 12)


def open_wing():
    return wing(13)


def loose_swings():
    document = block()
    for x in (2, 5, 10, 13, 19):
        swing(document.modelspace(), x, 6, "A-DOOR")
    return document


def beams():
    """Pairs of lines right across each room, on a layer whose name means two things."""
    document = block()
    for x in (2, 5, 10, 13, 19, 22):
        draw(document.modelspace(), box(x, 0, x + 0.2, 8), "CEILING-WALL")
    return document


def hidden_walls():
    document = block()
    document.layers.add("A-WALL").off()
    return document


def outlines():
    """Only the outlines of four rooms, with swings over them."""
    document = ezdxf.new(units=6)
    for x in (0, 6, 12, 18):
        draw(document.modelspace(), box(x, 0, x + 6, 8), "0")
        swing(document.modelspace(), x, 3.5, "A-DOOR")
    return document


def outlines_and_walls():
    """The same, with the real walls on a frozen layer."""
    document = outlines()
    document.layers.add("X9").freeze()
    rooms = shapely.union_all([box(x + 0.1, 0.1, x + 5.9, 7.9) for x in (0, 6, 12, 18)] + [box(-1, 3.5, 19, 4.5)])
    draw(document.modelspace(), box(-0.1, -0.1, 24.1, 8.1).difference(rooms), "X9")
    return document


def small_plan_beside():
    document = block()
    walls = box(39.8, -0.2, 46.2, 5.2).difference(box(40, 0, 46, 5).union(box(39.8, 2, 40, 3)))
    draw(document.modelspace(), walls, "A-WALL")
    swing(document.modelspace(), 40, 2, "A-DOOR")
    return label(document, "Ground floor plan", 8, -2)


def missing_block():
    document = block()
    document.modelspace().add_blockref("WING", (30, 0))
    return document
