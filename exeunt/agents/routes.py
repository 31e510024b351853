"""Which escape field each person follows."""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.crowd import INSIDE, width_classes
from exeunt.agents.detours import Detours
from exeunt.agents.journeys import Journey
from exeunt.agents.layout import Way
from exeunt.agents.quickest import QuickestRoutes
from exeunt.agents.roster import Roster
from exeunt.agents.seams import SIGNPOST
from exeunt.agents.site import Site
from exeunt.agents.traits import Wish
from exeunt.agents.ways import Ways
from exeunt.fields.escape import Window
from exeunt.fields.lines import Records
from exeunt.fields.sampling import follow_to_end

# How far a crowd may jostle someone away from their exit, in metres.
_SLACK = 10.0

Aim = tuple[frozenset[int], frozenset[int]]
"""The gates to reach, and the stairs that may be taken."""


class Router:
    """Sends people to the nearest of the exits that they wish for, or of all if those are shut or out of reach.

    Those who take the quickest route start from that, and then choose door by door.
    """

    def __init__(self, site: Site, roster: Roster, door_flow: float) -> None:
        self._site, self._roster, self._door_flow = site, roster, door_flow
        self._radii = width_classes(roster.people["radius"])
        self._quickest: QuickestRoutes | None = None
        self._detours: Detours | None = None
        self._exits = shapely.STRtree([shapely.LineString(site.line_of(gate)) for gate in site.exits])
        self.ways = Ways(site)
        self.signposts = np.zeros((1, len(site.seams)), SIGNPOST)

    def plan(self, bodies: Records, shut: frozenset[int]) -> None:
        """Give everyone inside a way out, with these gates shut."""
        site, people, inside = self._site, self._roster.people, np.flatnonzero(bodies["state"] == INSIDE)
        wishes, radii = people["wish"][bodies["id"][inside]], self._radii[bodies["id"][inside]]
        self.ways = Ways(site)
        bodies["way"], bodies["onward"], bodies["closest"], bodies["seeks_refuge"] = 0, 0, np.inf, False
        journeys: dict[tuple[Aim, float], tuple[int, Journey]] = {}
        for wish, radius in sorted(set(zip(wishes.tolist(), radii.tolist(), strict=True))):
            these = inside[(wishes == wish) & (radii == radius)]
            for aim in self._aims(self._roster.wishes[wish], shut):
                if not len(these):
                    break
                if not site.seams:
                    these = self._guide_on_level(bodies, these, aim[0], radius, shut)
                    continue
                if (aim, radius) not in journeys:
                    journeys[aim, radius] = len(journeys), Journey(site, aim[0], radius, shut, aim[1])
                bodies["plan"][these], journey = journeys[aim, radius]
                before, these = these, self._guide(bodies, these, journey)
                bodies["seeks_refuge"][np.setdiff1d(before, these)] = min(aim[0]) in site.refuges
        bodies["sheltered"] &= bodies["seeks_refuge"]
        self._put_up_signposts([journey for _, journey in journeys.values()])
        if len(self._roster.wishes) > 1 or people["quickest"].any():
            self._tell_streams_apart(bodies, inside, [journey for _, journey in journeys.values()])
            self._detours = Detours(site, self.ways, self.ways.by_number())
        if people["quickest"].any():
            self._quickest = QuickestRoutes(site, self.ways, shut, self._door_flow, people["quickest"], self._radii)

    def reconsider(self, bodies: Records, crossings: list[Records], decision: int) -> None:
        """Let those who take the quickest route react to the doors just passed and to the queues."""
        if self._detours:
            self._detours.update(bodies, decision)
        if self._quickest:
            self._quickest.update(bodies, crossings, decision)

    def _aims(self, wish: Wish, shut: frozenset[int]) -> Iterator[Aim]:
        """What someone tries, in order."""
        stairs, open_exits = self._site.building.stairs, frozenset(self._site.exits) - shut
        usable = frozenset(n for n, stair in enumerate(stairs) if wish.uses_stairs or stair.kind == "ramp")
        own = frozenset(n for n in usable if wish.stair in (None, stairs[n].name))
        aims = [(exits, each) for exits in (wish.exits & open_exits, open_exits) for each in (own, usable)]
        aims += [] if wish.uses_stairs else [(frozenset(self._site.refuges), usable)]
        return (aim for aim in dict.fromkeys(aims) if aim[0])

    def _guide(self, bodies: Records, these: NDArray[np.intp], journey: Journey) -> NDArray[np.intp]:
        """Set these bodies on their best legs, and return those who have none."""
        for surface in np.unique(bodies["surface"][these]).tolist():
            here = these[bodies["surface"][these] == surface]
            best = journey.best_legs(surface, bodies["x"][here], bodies["y"][here])
            for number in np.unique(best[best >= 0]).tolist():
                leg, followers = journey.legs[surface][number], here[best == number]
                bodies["way"][followers], bodies["onward"][followers] = self.ways.number(leg.way), leg.onward
        return np.asarray(these[bodies["way"][these] == 0])

    def _guide_on_level(
        self, bodies: Records, these: NDArray[np.intp], targets: frozenset[int], radius: float, shut: frozenset[int]
    ) -> NDArray[np.intp]:
        """As `_guide`, in a building without stairs, where a field can be cropped to those who start on it."""
        for surface in np.unique(self._site.surface_of[sorted(targets)]).tolist():
            here = these[bodies["surface"][these] == surface]
            way = self._site.way(surface, targets, radius, shut)
            if len(here) and targets != frozenset(self._site.exits) - shut:
                way = self._cropped(way, bodies[here])
                here = here[np.isfinite(self._site.distances(way, bodies["x"][here], bodies["y"][here]))]
            if len(here):
                bodies["way"][here] = self.ways.number(way)
        return np.asarray(these[bodies["way"][these] == 0])

    def _put_up_signposts(self, journeys: list[Journey]) -> None:
        self.signposts = np.zeros((max(len(journeys), 1), len(self._site.seams)), SIGNPOST)
        for signs, journey in zip(self.signposts, journeys, strict=False):
            for gate, leg in journey.after.items():
                signs[gate - self._site.seams.start] = self.ways.number(leg.way), leg.onward, 0

    def _tell_streams_apart(self, bodies: Records, inside: NDArray[np.intp], journeys: list[Journey]) -> None:
        """A stream is all who are bound for one exit."""
        site = self._site
        bodies["stream"][inside] = self._exits_ahead(bodies["way"][inside], bodies["x"][inside], bodies["y"][inside])
        for plan, journey in enumerate(journeys):
            exits = {}
            for gate in journey.after:
                last, leg = journey.last_leg(gate)
                if last not in exits:
                    x, y = site.past(last, leg.way.radius).mean(axis=1, keepdims=True)
                    exits[last] = self._exits_ahead(np.array([self.ways.number(leg.way)], np.int32), x, y)[0]
                self.signposts["stream"][plan, gate - site.seams.start] = exits[last]
                bound = (bodies["plan"][inside] == plan) & self.ways.takes[bodies["way"][inside], gate]
                bodies["stream"][inside[bound]] = exits[last]

    def _exits_ahead(self, ways: Records, x: Records, y: Records) -> Records:
        ends = np.column_stack([x, y])
        follow_to_end(self.ways.fields, ways.copy(), ends)
        return np.asarray(self._exits.nearest(shapely.points(ends)))

    def _cropped(self, way: Way, bodies: Records) -> Way:
        """The smallest field that serves these bodies, so that memory does not grow as exits times area."""
        site, surface = self._site, self._site.surfaces[way.surface]
        bounds = np.concatenate([site.line_of(surface.gates[gate]) for gate in way.targets]) - surface.corner
        low, high = bounds.min(axis=0), bounds.max(axis=0)
        points = np.column_stack([bodies["x"], bodies["y"]]) - surface.corner
        furthest = np.linalg.norm(np.maximum(np.maximum(low - points, points - high), 0), axis=1).max()
        extent = np.array(surface.layout.raster.wall_distance.shape[::-1]) * site.cell
        # Rounded up, so that runs with other seeds find the same field in the cache.
        reach = 2 * _SLACK * np.ceil((1.25 * furthest + _SLACK) / (2 * _SLACK))
        while np.any(low - reach > 0) or np.any(high + reach < extent):
            window: Window = (*(low - reach).tolist(), *(high + reach).tolist())
            cropped = way._replace(window=window)
            # A walk shorter than `reach` cannot have left the window, so the crop has not changed it.
            if site.distances(cropped, bodies["x"], bodies["y"]).max() < reach - _SLACK:
                return cropped
            reach *= 2
        return way
