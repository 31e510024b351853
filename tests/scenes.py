"""A few bodies set by hand on a floor, for calling kernels directly."""

import numpy as np
from shapely import LineString

from exeunt.agents.domain.domain import Domain
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.state.bins import empty_bins, index_rows, sort_into_bins
from exeunt.agents.state.crowd import BODY
from exeunt.agents.state.step_context import Scene
from exeunt.floorplan.building import Building, Door, Storey


def staged(floor, points, **columns):
    """The scene and its lines. Bodies face east, and `scene.row_of` gives the row of each point."""
    x0, y0, _, _ = floor.bounds
    domain = Domain(Building((Storey("0", floor, exits=(Door("out", LineString([(x0, y0), (x0, y0 + 0.5)])),)),)), 0.1)
    bodies, ordered = np.zeros((2, len(points)), BODY)
    bodies["x"], bodies["y"] = (np.array(points, float) - domain.origins[0]).T
    defaults = {
        "id": range(len(points)),
        "radius": 0.2,
        "clearance": 0.2,
        "desired_dx": 1,
        "desired_speed": 1,
        "speed": 1,
    }
    for name, values in (defaults | columns).items():
        bodies[name] = values
    bins, row_of = empty_bins(domain.lines), np.zeros(len(points), np.int32)
    sort_into_bins(bodies, domain.lines, bins, ordered)
    index_rows(ordered, row_of)
    return Scene(ordered, bins, np.ones((1, 1), bool), row_of, domain.openness), domain.lines


def workspace(size=400):
    space = np.zeros((8, size), np.float32)
    return space, Seen(space[0].view(np.int32), *space[1:4])


def ids_of(scene, seen, count):
    return sorted(scene.bodies["id"][seen.who[:count]].tolist())
