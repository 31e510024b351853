"""Layers that are frozen or off, names in another case, and inherited line types."""

import pytest

from exeunt.errors import ExeuntError
from tests.drawings import areas, codes, hall, message, partition, swing, widths

WHOLE, HALVED = [300], [148, 150]
EAST_GAP = (30, 4.5, 30.2, 5.5)


def set_state(document, layer, state):
    entry = document.layers.add(layer) if layer not in document.layers else document.layers.get(layer)
    if state:
        getattr(entry, state)()


def nest(document, *inserts):
    """The innermost of blocks within blocks. `inserts` are the attributes of each insert, outermost first."""
    layout = document.modelspace()
    for number, attributes in enumerate(inserts):
        layout.add_blockref(f"B{number}", (0, 0), dxfattribs=attributes)
        layout = document.blocks.new(f"B{number}")
    return layout


def exits(building):
    return widths(building.storeys[0].exits)


@pytest.mark.parametrize("inserts", [["X"], ["X", "0"], ["0", "X"], ["Y", "x", "0"]])
@pytest.mark.parametrize(("state", "rooms"), [("freeze", WHOLE), ("off", HALVED), (None, HALVED)])
def test_only_freezing_an_insert_hides_what_its_block_has_on_other_layers(read, inserts, state, rooms):
    document = hall()
    set_state(document, "X", state)
    partition(nest(document, *({"layer": layer} for layer in inserts)))
    building = read(document)
    assert areas(building) == rooms
    assert ('"X" is frozen' in message(building, "hidden-walls")) == (state == "freeze")


@pytest.mark.parametrize(("state", "rooms"), [("freeze", WHOLE), ("off", WHOLE), (None, HALVED)])
def test_what_a_block_has_on_layer_0_is_hidden_with_its_insert(read, state, rooms):
    document = hall()
    set_state(document, "A-WALL-B", state)
    partition(nest(document, {"layer": "A-WALL-B"}, {}), layer="0")
    assert areas(read(document)) == rooms


def test_freezing_layer_0_does_not_hide_blocks_within_an_insert_on_another_layer(read):
    document = hall()
    set_state(document, "0", "freeze")
    partition(nest(document, {"layer": "A-WALL"}, {"layer": "0"}), layer="0")
    assert areas(read(document)) == HALVED


@pytest.mark.parametrize(
    ("layers", "rooms"), [({"option-b": "wall"}, HALVED), ({"OPTION-B": "ignore"}, WHOLE), ({"a-wall": "wall"}, WHOLE)]
)
def test_a_frozen_block_is_read_once_the_layer_of_its_insert_has_a_role(read, layers, rooms):
    document = hall()
    set_state(document, "OPTION-B", "freeze")
    partition(nest(document, {"layer": "OPTION-B"}))
    assert areas(read(document, layers=layers)) == rooms


def test_a_glob_that_brings_back_a_hidden_layer_says_so(read):
    document = hall()
    set_state(document, "A-WALL-OLD", "freeze")
    partition(document.modelspace(), layer="A-WALL-OLD")
    assert "A-WALL-OLD" in message(read(document, layers={"A-WALL*": "wall"}), "hidden-layer-read")
    assert "hidden-layer-read" not in codes(read(document, layers={"a-wall-old": "wall"}))


def test_a_plan_that_is_all_frozen_is_refused_with_the_layer(read):
    document = hall()
    set_state(document, "A-WALL", "freeze")
    with pytest.raises(ExeuntError, match='"A-WALL" is frozen'):
        read(document)


@pytest.mark.parametrize("kind", ["text", "attribute"])
@pytest.mark.parametrize(
    ("state", "layer", "name"),
    [("freeze", "N", "Room 1"), ("off", "N", "Store"), ("off", "0", "Room 1"), (None, "0", "Store")],
)
def test_labels_are_hidden_with_their_block(read, kind, state, layer, name):
    document = hall()
    set_state(document, "X", state)
    block, attributes = nest(document, {"layer": "X"}), {"layer": layer, "height": 0.3}
    if kind == "text":
        block.add_text("Store", dxfattribs=attributes).set_placement((5, 5))
    else:
        document.modelspace().query("INSERT").first.add_attrib("NAME", "Store", (5, 5), dxfattribs=attributes)
    assert read(document).storeys[0].rooms[0].name == name


@pytest.mark.parametrize("state", ["freeze", None])
def test_a_frozen_dimension_is_no_evidence_for_the_unit(read, state):
    document = hall()
    set_state(document, "X", state)
    nest(document, {"layer": "X"}).add_linear_dim((0, -1), (0, 0), (30, 0), text="30 m").render()
    [unit] = [guess for guess in read(document).guesses if guess.subject == "unit"]
    assert ("dimension" in unit.evidence) == (state is None)


@pytest.mark.parametrize(("table", "entity"), [("A-WALL-B", "a-wall-b"), ("стены 2", "СТЕНЫ 2")])
@pytest.mark.parametrize(("state", "rooms"), [("freeze", WHOLE), ("off", WHOLE), (None, HALVED)])
@pytest.mark.parametrize("version", ["R2000", "R2010"])
def test_a_layer_is_the_same_in_any_case(read, version, table, entity, state, rooms):
    document = hall(version)
    set_state(document, table, state)
    partition(document.modelspace(), layer=entity)
    building = read(document)
    assert areas(building) == rooms
    assert f"layer {entity}" not in [guess.subject for guess in building.guesses]


def test_a_name_with_brackets_is_matched_in_any_case(read):
    document = hall()
    partition(document.modelspace(), layer="Wall [new]")
    assert areas(read(document, layers={"WALL [NEW]": "ignore"})) == WHOLE


@pytest.mark.parametrize(
    ("inserts", "line", "is_dashed"),
    [
        ([{"layer": "L7"}], {}, True),
        ([{"layer": "l7"}, {}, {}], {}, True),
        ([{"layer": "L7"}, {"layer": "L8"}], {}, False),
        ([{"layer": "L7"}], {"layer": "L8"}, False),
        ([{"layer": "L7"}], {"linetype": "Continuous"}, False),
        ([{"layer": "L7"}], {"layer": "L8", "linetype": "ByBlock"}, True),
        ([{"linetype": "dashed"}], {}, False),
        ([{"linetype": "dashed"}, {"linetype": "BYBLOCK"}], {"linetype": "BYBLOCK"}, True),
        ([{"linetype": "dashed"}, {}], {"linetype": "BYBLOCK"}, False),
        ([{"layer": "L7"}, {}], {"linetype": "BYBLOCK"}, True),
        ([{"layer": "L7", "linetype": "Continuous"}], {}, True),
        ([], {"layer": "L7", "linetype": "BYBLOCK"}, False),
    ],
)
def test_dashes_are_inherited_as_in_cad(read, inserts, line, is_dashed):
    document = hall()
    document.layers.add("L7", linetype="Dashed")
    partition(nest(document, *inserts), **{"layer": "0"} | line)
    assert areas(read(document)) == (WHOLE if is_dashed else HALVED)


def test_a_dashed_layer_0_does_not_dash_a_block_on_another_layer(read):
    document = hall()
    document.layers.get("0").dxf.linetype = "DASHED"
    partition(nest(document, {"layer": "L8"}), layer="0")
    assert areas(read(document)) == HALVED


def sliding_door(layout, x, y, layer):
    corners = [(x - 0.12, y), (x - 0.08, y), (x - 0.08, y + 1), (x - 0.12, y + 1)]
    layout.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


@pytest.mark.parametrize("state", ["freeze", "off"])
@pytest.mark.parametrize("symbol", [swing, sliding_door])
@pytest.mark.parametrize("in_block", [False, True])
def test_a_hidden_door_cuts_no_wall_unless_its_layer_is_asked_for(read, state, symbol, in_block):
    document = hall()
    set_state(document, "A-DOOR-OLD", state)
    partition(document.modelspace())
    layout = nest(document, {"layer": "A-DOOR-OLD"}) if in_block else document.modelspace()
    for x in (15.2, 30.2):
        symbol(layout, x, 4.5, "0" if in_block else "A-DOOR-OLD")
    building = read(document)
    assert (exits(building), building.storeys[0].doors, areas(building)) == ([1.0], (), HALVED)
    assert all(words in message(building, "hidden-doors") for words in ("A-DOOR-OLD", "left out", "[plan.layers]"))
    assert len(read(document, layers={"A-DOOR-OLD": "door"}).storeys[0].doors) == 1


@pytest.mark.parametrize("state", ["freeze", "off"])
@pytest.mark.parametrize("in_block", [False, True])
def test_a_hidden_door_at_a_real_opening_is_used_and_its_layer_named(read, state, in_block):
    document = hall(openings=[EAST_GAP])
    set_state(document, "A-DOOR-EXT", state)
    layout = nest(document, {"layer": "A-DOOR-EXT"}) if in_block else document.modelspace()
    for y in (4.5, 7):
        swing(layout, 30.2, y, "0" if in_block else "A-DOOR-EXT")
    building = read(document)
    assert exits(building) == [1.0, 1.0]
    assert "1 of its doors" in message(building, "hidden-doors")
    assert sum("A-DOOR-EXT" in guess.evidence for guess in building.guesses) == 1
    assert exits(read(document, layers={"A-DOOR-EXT": "ignore"})) == [1.0]


def test_a_hidden_door_does_not_open_a_window(read):
    document = hall(openings=[EAST_GAP])
    set_state(document, "A-DOOR-OLD", "off")
    swing(document.modelspace(), 30.2, 4.5, "A-DOOR-OLD")
    document.modelspace().add_line((30.1, 4.5), (30.1, 5.5), dxfattribs={"layer": "A-GLAZ"})
    assert exits(read(document)) == [1.0]


def test_a_door_in_a_frozen_design_makes_no_exit_of_a_gap(read):
    document = hall(openings=[EAST_GAP])
    set_state(document, "OPTION-B", "freeze")
    swing(nest(document, {"layer": "OPTION-B"}), 30.2, 4.5, "A-DOOR")
    building = read(document)
    assert exits(building) == [1.0]
    assert "OPTION-B" in message(building, "hidden-doors")


def test_a_hidden_copy_does_not_take_away_a_visible_door(read):
    document = hall()
    set_state(document, "A-DOOR-OLD", "freeze")
    for layer in ("A-DOOR-OLD", "A-DOOR"):
        swing(document.modelspace(), 30.2, 4.5, layer)
    assert exits(read(document)) == [1.0, 1.0]


def test_a_hidden_door_that_stands_in_no_wall_does_not_block(read):
    document = hall()
    set_state(document, "A-DOOR-OLD", "freeze")
    swing(document.modelspace(), 10, 4.5, "A-DOOR-OLD")
    for y in (4.2, 5.5):
        frame = [(9.8, y), (10, y), (10, y + 0.3), (9.8, y + 0.3)]
        document.modelspace().add_lwpolyline(frame, close=True, dxfattribs={"layer": "A-DOOR-OLD"})
    [storey] = read(document).storeys
    assert (storey.doors, list(storey.walkable.interiors)) == ((), [])


@pytest.mark.parametrize(("openings", "count"), [([], 1), ([(30, 3.8, 30.2, 6.2)], 2)])
def test_a_hidden_revolving_door_needs_a_real_opening(read, openings, count):
    document = hall(openings=openings)
    set_state(document, "A-DOOR-OLD", "freeze")
    plan, on_doors = document.modelspace(), {"layer": "A-DOOR-OLD"}
    for start in (45, 225):
        plan.add_arc((30.1, 5), 1.2, start, start + 90, dxfattribs=on_doors)
    for dx, dy in [(0.96, 0.66), (-0.66, 0.96), (-0.96, -0.66), (0.66, -0.96)]:
        plan.add_line((30.1, 5), (30.1 + dx, 5 + dy), dxfattribs=on_doors)
    assert len(exits(read(document))) == count


def test_hidden_windows_block_and_say_so(read):
    document = hall()
    set_state(document, "A-GLAZ", "off")
    partition(document.modelspace(), layer="A-GLAZ")
    building = read(document)
    assert areas(building) == HALVED
    assert '"A-GLAZ" (switched off)' in message(building, "hidden-windows")
