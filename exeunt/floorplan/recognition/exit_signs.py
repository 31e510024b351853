"""Exit signs, from the symbols and texts on the layers that the user names for them."""

from collections.abc import Mapping

import shapely
from shapely import Geometry, Point

from exeunt.floorplan.building import ExitSign
from exeunt.floorplan.floor_edge import onto_floor
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.shapes import lines_of

_ONE_SYMBOL = 0.3
"""Marks within twice this many metres of one another are one sign."""


def find_signs(plan: DrawnPlan, stated: Mapping[str, str], floor: Geometry) -> tuple[ExitSign, ...]:
    """Return a sign for each symbol or text on the layers with the role "sign".

    None is given a facing: a wall hides the back of a sign on it, and one that hangs free is read from all round.
    """
    texts = [Point(label.place) for label in plan.labels if stated.get(label.layer) == "sign"]
    marks = [*lines_of(plan.by_role["sign"]), *texts]
    symbols = shapely.get_parts(shapely.union_all(shapely.buffer(marks, _ONE_SYMBOL))) if marks else []
    return tuple(map(ExitSign, sorted(filter(None, (onto_floor(floor, symbol.centroid) for symbol in symbols)))))
