"""Which escape field each person follows."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Site
from exeunt.agents.domain.floor_grid import Way
from exeunt.agents.population.occupants import Roster
from exeunt.agents.population.traits import Wish
from exeunt.agents.routing.blockage_news import News
from exeunt.agents.routing.counterflow_detours import Detours
from exeunt.agents.routing.field_table import Ways
from exeunt.agents.routing.quickest_route import QuickestRoutes
from exeunt.agents.routing.shortest_route import Journey, Leg
from exeunt.agents.state.crowd import INSIDE, NOWHERE, width_classes
from exeunt.agents.state.step_context import Clock
from exeunt.agents.stepping.stair_seams import SIGNPOST
from exeunt.fields.escape import Window
from exeunt.fields.lines import Lines, Records
from exeunt.fields.sampling import follow_to_end

# How far a crowd may jostle someone away from their exit, in metres.
_SLACK = 10.0

Rows = NDArray[np.intp]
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
        self._shut: frozenset[int] = frozenset()
        self._plans: dict[tuple[Aim, float, frozenset[int]], tuple[int, Journey]] = {}
        self._shared_exits: dict[tuple[int, int], int] = {}
        """By a subgroup's leader and what its members know."""
        self.news = News(site, len(roster.people))
        self.ways = Ways(site)
        self.signposts = np.zeros((1, len(site.seams)), SIGNPOST)
        self.approaches = np.zeros((1, len(site.gates)), SIGNPOST)
        """By plan and gate: how a stranger who has come upon that exit or stair takes it. Way 0 if it leads nowhere."""

    def plan(self, bodies: Records, shut: frozenset[int]) -> None:
        """Give everyone inside a way out, with these gates shut."""
        site, people = self._site, self._roster.people
        self.ways, self._shut, self._plans, self._shared_exits = Ways(site), shut, {}, {}
        self.signposts, self.approaches = self.signposts[:0], self.approaches[:0]
        has_subgroups = (people["leader"] != people["id"]).any()
        if len(self._roster.wishes) > 1 or people["quickest"].any() or has_subgroups or self.news.items:
            self._detours = Detours(site, self.ways)
        bodies["way"] = 0
        self._direct(bodies, np.flatnonzero(bodies["state"] == INSIDE))
        if people["quickest"].any():
            self._quickest = QuickestRoutes(site, self.ways, shut, self._door_flow, people, self.news.heeded)

    def reconsider(self, bodies: Records, lines: Lines, crossings: list[Records], clock: Clock) -> None:
        """Let people react to what they have heard, to jams, and on the quickest route to the doors just passed."""
        if self.news.items and len(changed := self.news.update(bodies, lines, clock.now)):
            self._direct(bodies, changed)
        if self._detours:
            self._detours.update(bodies, clock.decision)
        if self._quickest:
            self._quickest.update(bodies, crossings, clock.decision)

    def _direct(self, bodies: Records, these: Rows) -> None:
        """Each for themselves at first. Then the members of a subgroup take the exit and stair of the first of them."""
        people, ways_before = self._roster.people, len(self.ways.takes)
        self._direct_to(bodies, these, np.full(len(these), NOWHERE), np.arange(len(bodies)))
        sizes, ids = np.bincount(people["leader"]), bodies["id"][these]
        is_member = (sizes[people["leader"][ids]] > 1) & ~people["stranger"][ids]
        members = these[is_member & (bodies["way"][these] != 0) & ~bodies["seeks_refuge"][these]]
        if len(members):
            members = members[bodies["id"][members].argsort()]
            keys = np.column_stack([people["leader"], self.news.heeded])[bodies["id"][members]]
            parties, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
            own_exits = zip(map(tuple, parties.tolist()), bodies["stream"][members[first]].tolist(), strict=True)
            exits = np.array([self._shared_exits.setdefault(party, own) for party, own in own_exits])
            guides, firsts = np.arange(len(bodies)), members[first][which.ravel()]
            guides[members] = np.where(bodies["surface"][firsts] == bodies["surface"][members], firsts, members)
            self._direct_to(bodies, members, exits[which.ravel()], guides)
        if self._detours:
            self._detours.watch({n: way for n, way in self.ways.by_number().items() if n >= ways_before})

    def _direct_to(self, bodies: Records, rows: Rows, exits: Rows, guides: Rows) -> None:
        """`exits` go before their wishes, unless NOWHERE. Each body takes the stair that is best for its guide."""
        site, ids = self._site, bodies["id"][rows]
        for column, value in (("way", 0), ("onward", 0), ("closest", np.inf), ("seeks_refuge", False)):
            bodies[column][rows] = value
        radii, classes = np.unique(self._radii[ids], return_inverse=True)
        keys = np.column_stack([self._roster.people["wish"][ids], classes, self.news.heeded[ids], exits])
        kinds, which = np.unique(keys, axis=0, return_inverse=True)
        for kind, (number, size, known, exit) in enumerate(kinds.tolist()):
            these, radius, wish = rows[which.ravel() == kind], float(radii[size]), self._roster.wishes[number]
            shut = self._shut | self.news.numbers(known)
            for aim in self._aims(wish if exit == NOWHERE else wish._replace(exits=frozenset([exit])), shut):
                if not len(these):
                    break
                if not site.seams:
                    these = self._guide_on_level(bodies, these, aim[0], radius, shut)
                    continue
                bodies["plan"][these], journey = self._plan_for(aim, radius, shut)
                before, these = these, self._guide(bodies, these, journey, guides)
                bodies["seeks_refuge"][np.setdiff1d(before, these)] = min(aim[0]) in site.refuges
        bodies["sheltered"] &= bodies["seeks_refuge"]
        if self._detours:
            self._tell_streams_apart(bodies, rows)

    def _aims(self, wish: Wish, shut: frozenset[int]) -> Iterator[Aim]:
        """What someone tries, in order."""
        stairs, open_exits = self._site.building.stairs, frozenset(self._site.exits) - shut
        usable = frozenset(n for n, stair in enumerate(stairs) if wish.uses_stairs or stair.kind == "ramp")
        own = frozenset(n for n in usable if wish.stair in (None, stairs[n].name))
        aims = [(exits, each) for exits in (wish.exits & open_exits, open_exits) for each in (own, usable)]
        aims += [] if wish.uses_stairs else [(frozenset(self._site.refuges), usable)]
        return (aim for aim in dict.fromkeys(aims) if aim[0])

    def _plan_for(self, aim: Aim, radius: float, shut: frozenset[int]) -> tuple[int, Journey]:
        if (aim, radius, shut) not in self._plans:
            site, journey = self._site, Journey(self._site, aim[0], radius, shut, aim[1])
            self._plans[aim, radius, shut] = len(self._plans), journey
            signs, approaches = np.zeros(len(site.seams), SIGNPOST), np.zeros(len(site.gates), SIGNPOST)
            exit_after = cache(lambda gate, leg: self._exit_after(gate, leg) if self._detours else 0)
            for gate, leg in journey.after.items():
                stream = exit_after(*journey.last_leg(gate))
                signs[gate - site.seams.start] = self.ways.number(leg.way), leg.onward, stream
            for gate, leg in journey.outlets().items() if self._roster.people["stranger"].any() else ():
                stream = gate if gate in site.exits else signs[gate - site.seams.start]["stream"]
                approaches[gate] = self.ways.number(leg.way), leg.onward, stream if self._detours else 0
            self.signposts = np.concatenate([self.signposts, signs[None]], dtype=SIGNPOST)
            self.approaches = np.concatenate([self.approaches, approaches[None]], dtype=SIGNPOST)
        return self._plans[aim, radius, shut]

    def _guide(self, bodies: Records, these: Rows, journey: Journey, guides: Rows) -> Rows:
        """Set these bodies on their best legs, and return those who have none."""
        for surface in np.unique(bodies["surface"][these]).tolist():
            here = these[bodies["surface"][these] == surface]
            points, guiding = ((bodies["x"][rows], bodies["y"][rows]) for rows in (here, guides[here]))
            best = journey.best_legs(surface, points, guiding)
            for number in np.unique(best[best >= 0]).tolist():
                leg, followers = journey.legs[surface][number], here[best == number]
                bodies["way"][followers], bodies["onward"][followers] = self.ways.number(leg.way), leg.onward
        return np.asarray(these[bodies["way"][these] == 0])

    def _guide_on_level(
        self, bodies: Records, these: Rows, targets: frozenset[int], radius: float, shut: frozenset[int]
    ) -> Rows:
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

    def _tell_streams_apart(self, bodies: Records, rows: Rows) -> None:
        """A stream is all who are bound for one exit."""
        seams, ways = self._site.seams, bodies["way"][rows]
        bodies["stream"][rows] = self._exits_ahead(ways, bodies["x"][rows], bodies["y"][rows])
        for way, seam in zip(*np.nonzero(self.ways.takes[:, seams.start :]), strict=True):
            bound = rows[ways == way]
            bodies["stream"][bound] = self.signposts["stream"][bodies["plan"][bound], seam]

    def _exit_after(self, seam: int, leg: Leg) -> int:
        x, y = self._site.past(seam, leg.way.radius).mean(axis=1, keepdims=True)
        return int(self._exits_ahead(np.array([self.ways.number(leg.way)], np.int32), x, y)[0])

    def _exits_ahead(self, ways: Records, x: Records, y: Records) -> Records:
        if len(self._site.exits) == 1:
            return np.zeros(len(x), int)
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
