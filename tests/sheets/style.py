"""What a sheet shows, and the habits of whoever drew it."""

from dataclasses import dataclass, field, fields
from random import Random

METRES_PER_UNIT = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
SWINGS = ("swing", "thick-leaf", "dashed-arc", "half-open", "chords")


def _one_of(**weights):
    return field(metadata={"weights": {name.replace("_", "-"): weight for name, weight in weights.items()}})


def _chance(rate):
    return field(metadata={"weights": {True: rate, False: 1 - rate}})


@dataclass(frozen=True)
class Style:
    """Each field is drawn on its own, with the weights given here, and then `_make_readable` settles any clash."""

    shape: str = _one_of(house=22, corridor=18, L=12, T=8, U=12, ring=13, hall=15)
    storeys: str = _one_of(ground=55, upper=27, two=12, three=6)
    corners: str = _one_of(square=76, chamfered=12, rounded=12)
    stair: str = _one_of(none=30, straight=18, L=12, U=40)
    stair_room: str = _one_of(door=55, open=45)
    porch: str = _one_of(none=60, steps=22, columns=18)
    balconies: bool = _chance(0.35)

    walls: str = _one_of(outlines=26, lines=30, hatched=10, filled=6, hatch_lines=5, wide=6, single=9, rectangles=8)
    uncut_walls: bool = _chance(0.1)
    doubled_lines: bool = _chance(0.5)
    tiny_gaps: bool = _chance(0.25)
    doors: str = _one_of(swing=24, thick_leaf=22, dashed_arc=7, half_open=5, chords=5, gap=22, rectangle=9, sliding=6)
    double_doors: bool = _chance(0.55)
    exit_marks: str = _one_of(none=76, word=12, arrow=12)
    windows: str = _one_of(two_lines=12, three_lines=27, four_lines=27, rectangle=14, sill=10, glazing=10)
    window_layer: str = _one_of(own=64, doors=13, walls=13, odd=10)
    blocks: str = _one_of(named=38, numbered=12, anonymous=10, exploded=40)
    mirroring: str = _one_of(none=45, scale=35, extrusion=20)
    stair_marks: str = _one_of(none=25, arrow=30, break_line=10, both=35)
    treads: str = _one_of(lines=62, rectangles=20, across=18)

    layers: str = _one_of(plain=20, aia=16, native=26, codes=14, zero=12, misleading=12)
    language: str = _one_of(en=45, de=11, fr=13, es=13, ru=9, zh=9)
    xref_prefix: bool = _chance(0.12)
    walls_off: bool = _chance(0.04)
    frozen_design: bool = _chance(0.08)
    zones: bool = _chance(0.3)

    furniture: str = _one_of(none=35, sparse=35, dense=30)
    tiles: str = _one_of(none=74, lines=16, hatch=10)
    paving: bool = _chance(0.14)
    labels: str = _one_of(none=42, names=28, areas=22, numbers=8)
    mtext: bool = _chance(0.4)
    door_tags: bool = _chance(0.2)
    dimensions: str = _one_of(none=52, entities=28, exploded=20)
    dimensions_in_metres: bool = _chance(0.2)
    inner_dimensions: bool = _chance(0.3)
    grid: bool = _chance(0.25)
    section_marks: bool = _chance(0.17)
    site: bool = _chance(0.2)
    titles: bool = _chance(0.45)
    frame: bool = _chance(0.3)
    beside: str = _one_of(nothing=70, legend=10, elevation=7, section=6, electrical=7)
    scale_bar: bool = _chance(0.08)

    unit: str = _one_of(**{"mm": 36, "cm": 24, "m": 23, "in": 12, "ft": 5})
    header: str = _one_of(right=43, wrong=30, absent=27)
    rotation: str = _one_of(none=72, quarter=8, slight=8, any=12)
    far_origin: bool = _chance(0.25)

    @property
    def is_imperial(self):
        return self.unit in ("in", "ft")

    @property
    def levels(self):
        """The storeys on the sheet, where 0 is the ground floor."""
        return {"ground": [0], "upper": [2], "two": [0, 1], "three": [0, 1, 2]}[self.storeys]


CHOICES = {each.name: each.metadata["weights"] for each in fields(Style)}


def choose_style(seed, forced):
    """Return a seed's style, with the fields in `forced` as they are given there."""
    for name, value in forced.items():
        if value not in CHOICES.get(name, ()):
            raise ValueError(f"no style has {name}={value!r}; the choices are {list(CHOICES.get(name, CHOICES))}")
    drawn = {
        name: Random(f"{seed} {name}").choices(list(weights), list(weights.values()))[0]
        for name, weights in CHOICES.items()
    }
    return Style(**_make_readable(drawn | forced, forced))


def _make_readable(style, forced):
    """Return the style without the mixtures that a person could not read, and without habits that would not show."""
    for _ in CHOICES:
        remedies = next((remedies for clashes, remedies in _clashes(Style(**style)) if clashes), None)
        if remedies is None:
            return style
        name = next((name for name in remedies if name not in forced), None)
        if name is None:
            break
        style = style | {name: remedies[name]}
    raise ValueError(f"no readable sheet has the style {forced}")


def _clashes(style):
    """Return pairs of whether the style has some clash, and the changes of which any one would settle it."""
    swings, several = style.doors in SWINGS, len(style.levels) > 1
    has_scale = swings or style.scale_bar or style.dimensions != "none" or style.labels == "areas"
    boxed = style.doors == "rectangle"
    is_gap_crossed = style.doors == "gap" and (
        style.paving or (style.zones and style.layers == "codes") or (style.grid and style.layers == "zero")
    )
    return [
        (style.storeys != "ground" and style.stair == "none", {"stair": "U", "storeys": "ground"}),
        (several and style.beside == "electrical", {"beside": "nothing", "storeys": "ground"}),
        ((several or style.beside != "nothing") and not style.titles, {"titles": True}),
        (style.storeys == "ground" and style.balconies, {"balconies": False, "storeys": "upper"}),
        (style.storeys == "upper" and style.porch != "none", {"porch": "none", "storeys": "two"}),
        (style.storeys == "upper" and style.paving, {"paving": False, "storeys": "two"}),
        (style.storeys == "upper" and style.site, {"site": False, "storeys": "two"}),
        (style.stair != "U" and style.treads == "across", {"treads": "lines", "stair": "U"}),
        (style.uncut_walls and style.doors in ("gap", "sliding"), {"uncut_walls": False, "doors": "swing"}),
        (style.walls_off and style.layers == "zero", {"walls_off": False, "layers": "aia"}),
        (style.walls_off and not swings, {"doors": "swing", "walls_off": False}),
        (style.walls_off and not style.zones, {"zones": True, "walls_off": False}),
        (style.walls_off and style.stair_room == "open", {"stair_room": "door", "walls_off": False}),
        (style.zones and style.layers == "zero", {"zones": False, "layers": "plain"}),
        (boxed and style.layers == "zero", {"doors": "swing", "layers": "plain"}),
        (boxed and style.window_layer == "doors", {"window_layer": "own", "doors": "swing"}),
        (boxed and style.windows == "rectangle", {"windows": "three-lines", "doors": "swing"}),
        (style.doors in ("rectangle", "sliding") and style.exit_marks == "none", {"exit_marks": "arrow"}),
        (is_gap_crossed and style.exit_marks == "none", {"exit_marks": "arrow", "doors": "swing"}),
        (style.layers == "zero" and style.tiles == "lines" and style.walls == "single", {"tiles": "none"}),
        (style.layers == "zero" and style.grid and style.walls == "single", {"grid": False, "walls": "lines"}),
        (style.layers == "native" and style.language == "en", {"language": "fr", "layers": "plain"}),
        (not has_scale, {"scale_bar": True, "dimensions": "entities", "labels": "areas"}),
    ]
