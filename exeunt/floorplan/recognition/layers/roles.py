"""Giving each stroke a role: from the user's settings, else from layer and block names, else from geometry."""

import re
from collections import defaultdict
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import lru_cache

import numpy as np
import shapely

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.floorplan.drawing import Drawing, ReadingNotes, Stroke, stroke_segments
from exeunt.floorplan.recognition.layers.line_spacing import parallel_spacings
from exeunt.floorplan.shapes import lines_of
from exeunt.floorplan.vocabulary.cad_escapes import unescaped
from exeunt.floorplan.vocabulary.meanings import Entry, matches

ROLES = ("wall", "window", "door", "opening", "exit", "furniture", "stairs", "void", "sign", "ignore")
UNNAMED = "unnamed"
"""The role of strokes whose names say nothing, until their geometry has been weighed."""
BUILT = ("wall", "window", "door", "opening", "exit", "stairs", "void", "furniture", UNNAMED)
"""The roles of strokes that may show part of the building."""
DOOR_AND_WINDOW_ROLES = ("door", "window", "opening")

ByRole = defaultdict[str, list[Stroke]]

NAMED_WALL_SHARE = 0.15
"""Wall layers that hold a smaller fraction of the line length than this cannot be all the walls."""
WIDEST_WALL_HATCH = 0.8
"""A wider hatch, in metres, is a floor finish."""


def stated_roles(layers: Mapping[str, str], drawing: Drawing, notes: ReadingNotes) -> dict[str, str]:
    """Return the user's role for each layer that a glob in `layers` matches. Of two globs, the later wins."""
    stated, named = {}, set()
    for glob, role in layers.items():
        if role not in ROLES:
            raise ExeuntError(
                f'layer "{glob}": "{role}" is not a role.{did_you_mean(role, ROLES)} Choose from {", ".join(ROLES)}.'
            )
        pattern = unescaped(glob).casefold()
        named |= (exact := {name for name in drawing.layers if name.casefold() == pattern})
        matches = [name for name in drawing.layers if name in exact or fnmatchcase(name.casefold(), pattern)]
        if not matches:
            raise ExeuntError(
                f'no layer matches "{glob}".{did_you_mean(glob, drawing.layers)} `exeunt inspect` lists the layers.'
            )
        stated.update(dict.fromkeys(matches, role))
    in_use = {layer for stroke in drawing.strokes for layer in (stroke.layer, *stroke.frozen_in)}
    for layer in sorted(stated.keys() & drawing.hidden_layers.keys() & in_use - named):
        if stated[layer] != "ignore":
            notes.warn(
                "hidden-layer-read",
                f'Layer "{layer}" is {drawing.hidden_layers[layer]}, but was read, as a glob in [plan.layers] matches '
                f'it. To leave it out, add "{layer}" = "ignore" after that glob.',
            )
    return stated


def sort_by_name(
    drawing: Drawing, stated: Mapping[str, str], proposed: Mapping[str, str], notes: ReadingNotes
) -> ByRole:
    """Return the strokes by role, in drawing units, judged by the user's settings and by layer and block names.

    A layer that is `proposed` as "wall" or "ignore" counts as unnamed, so that its strokes are judged by their shapes.
    Hidden strokes get the role "ignore", except those of doors and windows.
    """
    by_role: ByRole = defaultdict(list)
    hidden_roles: defaultdict[str, set[str]] = defaultdict(set)
    layer_roles = {layer: rule.value for layer in drawing.layers if (rule := _rule_for(layer))}
    layer_roles |= {layer: UNNAMED if role in ("wall", "ignore") else role for layer, role in proposed.items()}
    layer_roles |= stated
    # Layers of doors and windows are often switched off for a print, and the openings are still there.
    hidden_but_read = {
        layer for layer in drawing.hidden_layers if layer not in stated and is_door_or_window_layer(layer)
    }
    for stroke in drawing.strokes:
        role = layer_roles.get(stroke.layer, UNNAMED)
        # A blanket "wall" from the user must not turn the door blocks on that layer into walls.
        if role != "ignore" and stated.get(stroke.layer, "wall") == "wall":
            role = _block_role(stroke.blocks, role)
        if stroke.hidden_by:
            hidden_roles[stroke.hidden_by].add(role)
            role = role if stroke.hidden_by in hidden_but_read and role in DOOR_AND_WINDOW_ROLES else "ignore"
        by_role[role].append(stroke)
    for layer in sorted({stroke.hidden_by or stroke.layer for stroke in drawing.strokes} - stated.keys()):
        rule, state = _rule_for(layer), drawing.hidden_layers.get(layer)
        if layer in proposed:
            notes.guess(f"layer {layer}", proposed[layer], "the reading explains more of the drawing so")
        elif state and layer not in hidden_but_read:
            notes.guess(f"layer {layer}", "ignore", f"it is {state}")
            _warn_of_left_out(layer, state, hidden_roles[layer], notes)
        elif rule:
            though = f", though it is {state}" if state else ""
            notes.guess(f"layer {layer}", rule.value, f"its name means {rule.meaning}{though}")
    if glazed := sorted(layer for layer in hidden_but_read if hidden_roles[layer] & {"window", "opening"}):
        listed = ", ".join(f'"{layer}" ({drawing.hidden_layers[layer]})' for layer in glazed)
        notes.warn(
            "hidden-windows",
            f"The windows on {listed} block, though CAD does not show them. If they are not built, give those layers "
            'the role "ignore" in [plan.layers].',
        )
    return by_role


def is_door_or_window_layer(layer: str) -> bool:
    """Return whether the layer is named for doors or windows."""
    rule = _rule_for(layer)
    return rule is not None and rule.value in DOOR_AND_WINDOW_ROLES


def _warn_of_left_out(layer: str, state: str, roles: set[str], notes: ReadingNotes) -> None:
    """Warn that a hidden layer's walls or doors were left out. `roles` are those its strokes would have if shown."""
    if roles & {"wall", "window"}:
        message = f'Layer "{layer}" is {state}. If its walls stand, set it to "wall" in [plan.layers].'
        notes.warn("hidden-walls", message)
    elif roles & {"door", "opening", "exit"}:
        role = "exit" if roles == {"exit"} else "door"
        notes.warn(
            "hidden-doors",
            f'Layer "{layer}" is {state}, so its {role}s were left out. To use them, give it the role "{role}" in '
            "[plan.layers].",
        )


def could_block(stroke: Stroke) -> bool:
    """Return whether a stroke, in metres, may be an obstacle. Dashed lines are overhead; wide hatches are finishes."""
    return not stroke.dashed and stroke.hatch_width <= WIDEST_WALL_HATCH


def blocking_layers(plans: list[ByRole], proposed: Mapping[str, str], notes: ReadingNotes) -> set[str]:
    """Return the layers without a recognised name that must be treated as walls. The plans are in metres."""
    layers = defaultdict(list)
    for stroke in filter(could_block, (stroke for by_role in plans for stroke in by_role[UNNAMED])):
        layers[stroke.layer].append(stroke)
    named = sum(_length(by_role["wall"]) for by_role in plans)
    walls_are_named = named > NAMED_WALL_SHARE * (named + sum(map(_length, layers.values())))
    walls, ignored = set(), []
    for layer, strokes in sorted(layers.items()):
        if layer in proposed:
            role, evidence = proposed[layer], ""
        elif not walls_are_named:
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
        if evidence:
            notes.guess(f"layer {layer}", role, evidence)
        if role == "wall":
            walls.add(layer)
        else:
            ignored.append(f'"{layer}"')
    if ignored:
        notes.warn(
            "unknown-layers",
            f"People walk through the lines on {', '.join(ignored)}. If any of these layers blocks, give it the "
            'role "wall" or "furniture" in [plan.layers].',
        )
    return walls


def _length(strokes: list[Stroke]) -> float:
    return float(shapely.length(lines_of(strokes)).sum())


def _length_in_pairs(strokes: list[Stroke]) -> float:
    """Return the total length of the long lines that have a parallel one a wall's thickness away, in metres."""
    widths, lengths = parallel_spacings(stroke_segments(strokes))
    return float(lengths[(widths > 0.04) & (widths < 0.5) & (lengths > 1.2)].sum())


def _length_of_room_outlines(strokes: list[Stroke]) -> float:
    loose = lines_of([each for each in strokes if len(each.points) == 2])
    faces = shapely.get_parts(shapely.polygonize(loose))
    loops = [shapely.Polygon(each.points) for each in strokes if len(each.points) > 3 and _is_closed(each)]
    return float(sum(outline.length for outline in (*faces, *loops) if 2 * outline.area > 0.5 * outline.length))


def _is_closed(stroke: Stroke) -> bool:
    return bool(np.hypot(*(stroke.points[-1] - stroke.points[0])) < 0.1)


def _block_role(blocks: tuple[str, ...], layer_role: str) -> str:
    """Return a stroke's role, given its blocks and its layer's role.

    The innermost recognised block name can override the layer, as doors are often drawn on the walls' layer.
    """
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
"""The pairs (layer's role, block's role) in which the block's wins."""


def is_door_block(blocks: tuple[str, ...]) -> bool:
    """Return whether the innermost block with a recognised name is named as a door."""
    return next((rule.value == "door" for block in reversed(blocks) if (rule := _rule_for(block))), False)


def is_furnishing(stroke: Stroke) -> bool:
    """Return whether a stroke's layer or block is named for things that stand indoors, though they do not block."""
    rules = map(_rule_for, (stroke.layer, *stroke.blocks))
    return any(rule is not None and rule.meaning.startswith("seats") for rule in rules)


def roles_by_name(name: str) -> list[str]:
    """Return every role that the words of a layer's name suggest, the likeliest first."""
    return [rule.value for rule in _rules_for(name)]


@lru_cache(maxsize=8192)
def _rules_for(name: str) -> tuple[Entry, ...]:
    rules = matches(re.split(r"\$\d+\$|\|", name)[-1], "role")  # An xref prefixes its file's name.
    # Nothing on a layer of stairs blocks, so it costs nothing to look for treads on "stair section".
    return (
        tuple(sorted(rules, key=lambda rule: rule.value != "stairs")) if rules and rules[0].value == "ignore" else rules
    )


def _rule_for(name: str) -> Entry | None:
    return next(iter(_rules_for(name)), None)
