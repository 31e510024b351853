"""What each stroke is: from the user's word, else from layer and block names, else from its layer's geometry."""

from collections import defaultdict
from collections.abc import Mapping
from fnmatch import fnmatchcase

import numpy as np
import shapely

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.floorplan.dxf.drawing import Drawing, Findings, Stroke
from exeunt.floorplan.dxf.shapes import lines_of
from exeunt.floorplan.dxf.thickness import facing_widths
from exeunt.floorplan.dxf.words import Entry, look_up

ROLES = ("wall", "window", "door", "opening", "exit", "furniture", "stairs", "void", "sign", "ignore")
UNNAMED = "unnamed"
"""The role of strokes whose names say nothing, until their geometry has been weighed."""
BUILT = ("wall", "window", "door", "opening", "exit", "stairs", "void", "furniture", UNNAMED)

ByRole = defaultdict[str, list[Stroke]]

NAMED_WALL_SHARE = 0.15
"""Wall layers that hold less of the line work than this cannot be all the walls."""
WIDEST_WALL = 0.8


def stated_roles(layers: Mapping[str, str], drawing: Drawing) -> dict[str, str]:
    """The user's role for each layer that a glob matches. Of two globs, the later wins."""
    stated = {}
    for glob, role in layers.items():
        if role not in ROLES:
            raise ExeuntError(
                f'layer "{glob}": "{role}" is not a role.{did_you_mean(role, ROLES)} Choose from {", ".join(ROLES)}.'
            )
        matches = [name for name in drawing.layers if name == glob or fnmatchcase(name.casefold(), glob.casefold())]
        if not matches:
            raise ExeuntError(
                f'no layer matches "{glob}".{did_you_mean(glob, drawing.layers)} `exeunt inspect` lists the layers.'
            )
        stated.update(dict.fromkeys(matches, role))
    return stated


def sort_by_name(drawing: Drawing, stated: Mapping[str, str], findings: Findings) -> ByRole:
    """The strokes by role, as far as names tell."""
    layer_roles = dict(stated)
    for layer in sorted({stroke.layer for stroke in drawing.strokes} - stated.keys()):
        rule = _rule_for(layer)
        # Layers of doors and windows are often switched off for a print, and the openings are still there.
        if layer in drawing.hidden_layers and not (rule and rule.value in ("door", "window", "opening")):
            layer_roles[layer] = "ignore"
            findings.guess(f"layer {layer}", "ignore", "it is switched off")
            if rule and rule.value == "wall":
                findings.warn("hidden-walls", f'Layer "{layer}" is switched off. If its walls stand, set it to "wall".')
        elif rule:
            layer_roles[layer] = rule.value
            findings.guess(f"layer {layer}", rule.value, f"its name means {rule.meaning}")
    by_role: ByRole = defaultdict(list)
    for stroke in drawing.strokes:
        role = layer_roles.get(stroke.layer, UNNAMED)
        # A blanket "wall" from the user must not turn the door blocks on that layer into walls.
        if role != "ignore" and stated.get(stroke.layer, "wall") == "wall":
            role = _block_role(stroke.blocks, role)
        by_role[role].append(stroke)
    return by_role


def could_block(stroke: Stroke) -> bool:
    """Dashed lines are overhead, and wide hatches are floor finishes."""
    return not stroke.dashed and stroke.hatch_width <= WIDEST_WALL


def blocking_layers(plans: list[ByRole], findings: Findings) -> set[str]:
    """Those layers of these plans, in metres, that no name explains and that must be taken to block."""
    layers = defaultdict(list)
    for stroke in filter(could_block, (stroke for by_role in plans for stroke in by_role[UNNAMED])):
        layers[stroke.layer].append(stroke)
    named = sum(_length(by_role["wall"]) for by_role in plans)
    walls_are_named = named > NAMED_WALL_SHARE * (named + sum(map(_length, layers.values())))
    walls, passed_over = set(), []
    for layer, strokes in sorted(layers.items()):
        if not walls_are_named:
            role, evidence = (
                "wall",
                "no layer is named for most of the walls, so its lines block unless their shape says otherwise",
            )
        elif _length_of_room_outlines(strokes) > 0.6 * _length(strokes):
            role, evidence = "ignore", "it holds outlines of whole rooms, and the walls are on other layers"
            if _length(strokes) > named:
                role, evidence = "wall", "it holds outlines of rooms, more than the layers of walls account for"
        elif _length_in_pairs(strokes) > 0.6 * _length(strokes):
            role, evidence = "wall", "it holds long parallel lines a wall's thickness apart"
        else:
            role, evidence = "ignore", "it does not look like walls, which are on other layers"
        findings.guess(f"layer {layer}", role, evidence)
        if role == "wall":
            walls.add(layer)
        else:
            passed_over.append(f'"{layer}"')
    if passed_over:
        findings.warn(
            "unknown-layers",
            f"People walk through the lines on {', '.join(passed_over)}. If any of these layers blocks, give it the "
            'role "wall" or "furniture" in [plan.layers].',
        )
    return walls


def _length(strokes: list[Stroke]) -> float:
    return float(shapely.length(lines_of(strokes)).sum())


def _length_in_pairs(strokes: list[Stroke]) -> float:
    widths, lengths = facing_widths(strokes)
    return float(lengths[(widths > 0.04) & (widths < 0.5) & (lengths > 1.2)].sum())


def _length_of_room_outlines(strokes: list[Stroke]) -> float:
    loose = lines_of([each for each in strokes if len(each.points) == 2])
    faces = shapely.get_parts(shapely.polygonize(loose))
    loops = [shapely.Polygon(each.points) for each in strokes if len(each.points) > 3 and _is_closed(each)]
    return float(sum(outline.length for outline in (*faces, *loops) if 2 * outline.area > 0.5 * outline.length))


def _is_closed(stroke: Stroke) -> bool:
    return bool(np.hypot(*(stroke.points[-1] - stroke.points[0])) < 0.1)


def _block_role(blocks: tuple[str, ...], layer_role: str) -> str:
    """The innermost telling block name outweighs the layer: doors often sit on the wall's layer."""
    for block in reversed(blocks):
        rule = _rule_for(block)
        if rule is None or rule.value == "exit":  # A block named "exit" is as likely a sign.
            continue
        if layer_role == UNNAMED or (layer_role, rule.value) in _REFINEMENTS:
            return rule.value
    return layer_role


_REFINEMENTS = {
    *((layer, block) for layer in ("wall", "window", "door", "opening") for block in ("door", "window")),
    ("furniture", "ignore"),
}


def is_door_block(blocks: tuple[str, ...]) -> bool:
    """Whether the innermost block with a telling name is named as a door."""
    return next((rule.value == "door" for block in reversed(blocks) if (rule := _rule_for(block))), False)


def _rule_for(name: str) -> Entry | None:
    return look_up(name.rpartition("$0$")[2].rpartition("|")[2], "role")  # An xref prefixes its file's name.
