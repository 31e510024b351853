"""What each stroke is: from the user's word, else from layer and block names, else from its layer's geometry."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase, translate
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np
import shapely

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.floorplan.dxf.drawing import Drawing, Findings, Stroke
from exeunt.floorplan.dxf.shapes import lines_of
from exeunt.floorplan.dxf.thickness import facing_widths

ROLES = ("wall", "window", "door", "opening", "exit", "furniture", "stairs", "ignore")
UNNAMED = "unnamed"
"""The role of strokes whose names say nothing, until their geometry has been weighed."""

ByRole = defaultdict[str, list[Stroke]]

NAMED_WALL_SHARE = 0.15
"""Wall layers that hold less of the line work than this cannot be all the walls."""
WIDEST_WALL = 0.8


@dataclass(frozen=True)
class _Rule:
    meaning: str
    role: str
    words: re.Pattern[str]
    unless: re.Pattern[str]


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
        if layer in drawing.hidden_layers and not (rule and rule.role in ("door", "window", "opening")):
            layer_roles[layer] = "ignore"
            findings.guess(f"layer {layer}", "ignore", "it is switched off")
            if rule and rule.role == "wall":
                findings.warn("hidden-walls", f'Layer "{layer}" is switched off. If its walls stand, set it to "wall".')
        elif rule:
            layer_roles[layer] = rule.role
            findings.guess(f"layer {layer}", rule.role, f"its name means {rule.meaning}")
    by_role: ByRole = defaultdict(list)
    for stroke in drawing.strokes:
        role = layer_roles.get(stroke.layer, UNNAMED)
        # A blanket "wall" from the user must not turn the door blocks on that layer into walls.
        if role != "ignore" and stated.get(stroke.layer, "wall") == "wall":
            role = _block_role(stroke.blocks, role)
        by_role[role].append(stroke)
    return by_role


def unnamed_walls(by_role: ByRole, findings: Findings) -> list[Stroke]:
    """Those strokes, in metres, that no name explains and that must be taken to block."""
    layers = defaultdict(list)
    for stroke in by_role[UNNAMED]:
        if not stroke.dashed and stroke.hatch_width <= WIDEST_WALL:
            layers[stroke.layer].append(stroke)
    named = _length(by_role["wall"])
    walls_are_named = named > NAMED_WALL_SHARE * (named + sum(map(_length, layers.values())))
    walls, passed_over = [], []
    for layer, strokes in sorted(layers.items()):
        if not walls_are_named:
            role, evidence = "wall", "no layer is named for most of the walls, so every solid line blocks"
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
            walls += strokes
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
    return sum(stroke.length for stroke in strokes)


def _length_in_pairs(strokes: list[Stroke]) -> float:
    widths, lengths = facing_widths(strokes)
    return float(lengths[(widths > 0.04) & (widths < 0.5) & (lengths > 1.2)].sum())


def _length_of_room_outlines(strokes: list[Stroke]) -> float:
    loose = lines_of([each for each in strokes if len(each.points) == 2])
    faces = shapely.get_parts(shapely.polygonize(np.array(loose, dtype=object)))
    loops = [shapely.Polygon(each.points) for each in strokes if len(each.points) > 3 and _is_closed(each)]
    return float(sum(outline.length for outline in (*faces, *loops) if 2 * outline.area > 0.5 * outline.length))


def _is_closed(stroke: Stroke) -> bool:
    return bool(np.hypot(*(stroke.points[-1] - stroke.points[0])) < 0.1)


def _block_role(blocks: tuple[str, ...], layer_role: str) -> str:
    """The innermost telling block name outweighs the layer: doors often sit on the wall's layer."""
    for block in reversed(blocks):
        rule = _rule_for(block)
        if rule is None or rule.role == "exit":  # A block named "exit" is as likely a sign.
            continue
        if layer_role == UNNAMED or (layer_role, rule.role) in _REFINEMENTS:
            return rule.role
    return layer_role


_REFINEMENTS = {
    *((layer, block) for layer in ("wall", "window", "door", "opening") for block in ("door", "window")),
    ("furniture", "ignore"),
}


@lru_cache(maxsize=4096)
def _rule_for(name: str) -> _Rule | None:
    own_name = name.rpartition("$0$")[2].rpartition("|")[2]  # An external reference prefixes its file's name.
    words = re.findall(r"[^\W\d_]+", _folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", own_name)))
    for rule in _rules():
        if any(map(rule.words.match, words)) and not any(map(rule.unless.match, words)):
            return rule
    return None


@cache
def _rules() -> list[_Rule]:
    def any_of(globs: list[str]) -> re.Pattern[str]:
        return re.compile("|".join(translate(_folded(glob)) for glob in globs) or "(?!)")

    table = tomllib.loads(files(__package__).joinpath("names.toml").read_text(encoding="utf-8"))
    return [
        _Rule(rule["meaning"], rule["role"], any_of(rule["words"]), any_of(rule.get("unless", [])))
        for rule in table["rule"]
    ]


def _folded(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
