"""A whole sheet from a seed."""

from dataclasses import dataclass, replace
from random import Random

import ezdxf
from ezdxf.document import Drawing

from tests.sheets import margins
from tests.sheets.annotation import annotate
from tests.sheets.clutter import draw_grounds, draw_rooms
from tests.sheets.geometry import Frame, extent
from tests.sheets.layout import lay_out, with_merged_rooms
from tests.sheets.names import name_layers, word
from tests.sheets.openings import draw_openings
from tests.sheets.pen import Pen
from tests.sheets.plan import plan_storey
from tests.sheets.stairs import draw_stair
from tests.sheets.style import METRES_PER_UNIT, Style, choose_style
from tests.sheets.truth import Truth, true_storey
from tests.sheets.walls import draw_walls

_INSUNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}


@dataclass(frozen=True)
class Sheet:
    document: Drawing
    truth: Truth
    style: Style


def make_sheet(seed: int, **forced: str | bool) -> Sheet:
    """Return the sheet of a seed. Keywords force fields of its `Style`; other fields give way if they clash."""
    style = choose_style(seed, forced)
    rng = Random(f"{seed} building")
    layout = lay_out(rng, style)
    plans = [plan_storey(rng, with_merged_rooms(rng, layout), style, level) for level in style.levels]

    rng = Random(f"{seed} sheet")
    origin = complex(rng.uniform(-40, 40), rng.uniform(-40, 40))
    if style.far_origin:
        origin = complex(rng.uniform(1e3, 6e5), rng.uniform(1e3, 5e6))
    unit = METRES_PER_UNIT[style.unit]
    model = _new_document(rng, style).modelspace()
    pen = Pen(model, Frame(origin / unit, complex(1 / unit)), style, name_layers(rng, style), Random(f"{seed} pen"))

    turns = {"none": 0, "quarter": 1, "slight": rng.uniform(0.01, 0.09), "any": rng.uniform(0, 4)}[style.rotation]
    margin = 8 if style.site else 6.5 if style.grid else 5 if style.dimensions != "none" else 3.5
    low, high = extent(Frame(0j, 1j**turns).place(plans[0].outline.envelope.buffer(margin, join_style="mitre")))
    size = high - low
    step = (size.imag + 4) * 1j if size.real > 1.5 * size.imag else size.real + rng.uniform(0, 5)

    drawn = []
    for number, plan in enumerate(plans * 2 if style.beside == "electrical" else plans):
        frame, is_copy = Frame(number * step - low, 1j**turns), number == len(plans)
        furniture = _draw_plan(pen.at(frame), plan, is_copy)
        drawn.append(true_storey(plan, furniture, frame.within(Frame(origin))))
        if style.titles:
            title = word(rng, style, "electrical" if is_copy else f"level {plan.level}")
            pen.text("label", title, number * step + size.real / 2 - 0.3j, 0.5)
    if style.frozen_design:
        _draw_old_design(pen.at(Frame(-low, 1j**turns)), Random(f"{seed} old"))
    _draw_margins(pen, plans, size + (len(drawn) - 1) * step)
    if style.walls_off:
        for role in ("wall", "partition", "fill"):
            model.doc.layers.get(pen.attributes(role)["layer"]).off()
    return Sheet(model.doc, Truth(unit, tuple(drawn[: len(plans)]), *drawn[len(plans) :]), style)


def _new_document(rng, style):
    wrong = rng.choice([unit for unit in ("mm", "mm", "mm", "in", "m") if unit != style.unit])
    units = {"right": _INSUNITS[style.unit], "wrong": _INSUNITS[wrong], "absent": 0}[style.header]
    document = ezdxf.new(rng.choice(["R2007", "R2013", "R2018"]), units=units)
    dash = 0.1 / METRES_PER_UNIT[style.unit]
    document.linetypes.add("DASHED", [3 * dash, 2 * dash, -dash], description="Dashed")
    return document


def _draw_plan(pen, plan, is_copy):
    """Draw a storey, and return the footprints of its furniture."""
    draw_walls(pen, plan)
    draw_openings(pen, plan)
    for stair in plan.stairs:
        draw_stair(pen, stair, plan.level)
    if is_copy:
        margins.draw_wiring(pen, plan)
        return draw_rooms(replace(pen, style=replace(pen.style, furniture="none", tiles="none")), plan)
    annotate(pen, plan)
    if plan.level == 0:
        draw_grounds(pen, plan)
    elif len(pen.style.levels) > 1 and len(plan.layout.spaces) > 20:
        # Furnishing every storey of a large building would make its sheet slow to draw.
        pen = replace(pen, style=replace(pen.style, furniture="none"))
    return draw_rooms(pen, plan)


def _draw_old_design(pen, rng):
    """Draw another building's walls over the plan, on a frozen layer."""
    style = replace(pen.style, walls="outlines", shape="house" if pen.style.shape == "house" else "corridor")
    plan = plan_storey(rng, lay_out(rng, style), style, 0)
    draw_walls(replace(pen, style=style, layers=dict.fromkeys(pen.layers, pen.layers["old"])), plan)
    pen.target.doc.layers.get(pen.layers["old"]).freeze()


def _draw_margins(pen, plans, size):
    """Draw around the plans, which reach from the origin to `size`."""
    style, beside, taken = pen.style, pen.at(Frame(size.real + 3 + 3j)), 0j
    if style.beside == "legend":
        taken = margins.draw_legend(beside)
    elif style.beside in ("elevation", "section"):
        low, high = extent(plans[0].outline)
        length = (high - low).real if style.beside == "elevation" else (high - low).imag
        taken = margins.draw_view(beside, length, plans[-1].level + 1 + (len(plans) == 1 and bool(plans[0].stairs)))
    if style.scale_bar:
        margins.draw_scale_bar(pen.at(Frame(0.5 - 2j)))
    if style.frame:
        margins.draw_frame(pen, -1 - 3j, complex(size.real + taken.real + 5, max(size.imag, taken.imag + 3) + 1))
