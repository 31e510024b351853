"""Which escape field each person follows."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.crowd import INSIDE
from exeunt.agents.site import Site, Way
from exeunt.fields.escape import Field, Window
from exeunt.fields.lines import Records
from exeunt.fields.sampling import pack

_RADIUS_STEP = 0.05
# How far a crowd may jostle someone away from their exit, in metres.
_SLACK = 10.0


def width_classes(radii: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each body, the radius of the widest that is within a few centimetres of it. They share their fields."""
    _, classes = np.unique(np.ceil(radii / _RADIUS_STEP - 1e-6), return_inverse=True)
    widest = np.zeros(classes.max(initial=-1) + 1)
    np.maximum.at(widest, classes, radii)
    return widest[classes]


class Router:
    """Sends people to the nearest of the exits that they prefer, or of all exits if those are shut or out of reach."""

    def __init__(self, site: Site, roster: Records, preferred: Sequence[frozenset[int]]) -> None:
        """`preferred` gives, for each group of people, the exits that it makes for; empty for any."""
        self._site, self._roster, self._preferred = site, roster, preferred
        self._radii = width_classes(roster["radius"])
        self._ways: list[Way] = []
        self.diverted = np.zeros(len(roster), bool)
        """Who had to give up the exits that they preferred."""
        self.fields = pack([], site.raster.cell)
        self.takes = np.zeros((0, len(site.gates)), bool)

    def plan(self, bodies: Records, shut: frozenset[int]) -> None:
        """Give everyone inside a way out, with these gates shut."""
        site, inside = self._site, np.flatnonzero(bodies["state"] == INSIDE)
        open_exits = frozenset(range(len(site.storey.exits))) - shut
        ids = bodies["id"][inside]
        wishes = sorted(set(self._preferred), key=sorted)
        wish_of = np.array([wishes.index(wish) for wish in self._preferred], int)[self._roster["group"][ids]]
        self._ways = []
        for wish, radius in sorted(set(zip(wish_of.tolist(), self._radii[ids].tolist(), strict=True))):
            these = inside[(wish_of == wish) & (self._radii[ids] == radius)]
            targets = wishes[wish] & open_exits
            if targets and targets != open_exits:
                way, field = self._cropped(Way(targets, radius, shut), bodies[these])
                can_reach = np.isfinite(site.distances(field, bodies["x"][these], bodies["y"][these]))
                bodies["way"][these[can_reach]] = self._number(way)
                these = these[~can_reach]
            if len(these):
                bodies["way"][these] = self._number(Way(open_exits, radius, shut))
                self.diverted[bodies["id"][these]] |= bool(wishes[wish]) and not open_exits <= wishes[wish]
        bodies["closest"] = np.inf
        self.fields = pack([site.field(way) for way in self._ways], site.raster.cell)
        # The last row is for those already beyond an exit, who follow no field but still one another.
        self.takes = np.zeros((len(self._ways) + 1, len(site.gates)), bool)
        for number, way in enumerate(self._ways):
            self.takes[number, list(way.targets)] = True
        self.takes[-1] = True
        bodies["way"][bodies["state"] != INSIDE] = len(self._ways)

    def _number(self, way: Way) -> int:
        if way not in self._ways:
            self._ways.append(way)
        return self._ways.index(way)

    def _cropped(self, way: Way, bodies: Records) -> tuple[Way, Field]:
        """The smallest field that serves these bodies, so that memory does not grow as exits times area."""
        site = self._site
        bounds = np.array([site.gates[gate].line.bounds for gate in way.targets]).reshape(-1, 2) - site.origin
        low, high = bounds.min(axis=0), bounds.max(axis=0)
        points = np.column_stack([bodies["x"], bodies["y"]])
        furthest = np.linalg.norm(np.maximum(np.maximum(low - points, points - high), 0), axis=1).max()
        extent = np.array(site.raster.wall_distance.shape[::-1]) * site.raster.cell
        # Rounded up, so that runs with other seeds find the same field in the cache.
        reach = 2 * _SLACK * np.ceil((1.25 * furthest + _SLACK) / (2 * _SLACK))
        while np.any(low - reach > 0) or np.any(high + reach < extent):
            window: Window = (*(low - reach).tolist(), *(high + reach).tolist())
            field = site.field(way._replace(window=window))
            # A walk shorter than `reach` cannot have left the window, so the crop has not changed it.
            if site.distances(field, bodies["x"], bodies["y"]).max() < reach - _SLACK:
                return way._replace(window=window), field
            reach *= 2
        return way, site.field(way)
