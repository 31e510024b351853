"""Which escape field each person follows."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FieldKey
from exeunt.agents.population.occupants import Occupants
from exeunt.agents.population.traits import ExitPreference
from exeunt.agents.routing.blockage_news import News
from exeunt.agents.routing.counterflow_detours import Detours
from exeunt.agents.routing.field_table import FieldTable
from exeunt.agents.routing.later_openings import LaterOpenings
from exeunt.agents.routing.quickest_route import QuickestRoutes
from exeunt.agents.routing.shortest_route import Leg, ShortestRoute
from exeunt.agents.state.crowd import INSIDE, NOWHERE, width_classes
from exeunt.agents.state.step_context import Clock
from exeunt.agents.stepping.stair_seams import NEXT_LEG
from exeunt.fields.escape import Window
from exeunt.fields.lines import Lines, Records
from exeunt.fields.sampling import follow_to_end

_CROP_MARGIN = 10.0
"""How far a crowd may jostle someone away from their exit, in metres."""

Rows = NDArray[np.intp]
Destination = tuple[frozenset[int], frozenset[int]]
"""The gates to reach, and the stairs that may be taken."""


class Router:
    """Sends people to the nearest of their preferred exits, or of all exits if those are shut or out of reach.

    Those who take the quickest route start from that, and then choose door by door.
    """

    def __init__(self, domain: Domain, occupants: Occupants, door_flow: float) -> None:
        self._domain, self._occupants, self._door_flow = domain, occupants, door_flow
        self._radii = width_classes(occupants.people["radius"])
        self._quickest: QuickestRoutes | None = None
        self._detours: Detours | None = None
        self._exits = shapely.STRtree([shapely.LineString(domain.line_of(gate)) for gate in domain.exits])
        self._shut: frozenset[int] = frozenset()
        self._routes: dict[tuple[Destination, float, frozenset[int]], tuple[int, ShortestRoute]] = {}
        self._shared_exits: dict[tuple[int, int], int] = {}
        """Each subgroup's exit, by its leader and the news that its members heed."""
        self.news = News(domain, len(occupants.people))
        self.later_openings = LaterOpenings(domain, len(occupants.people))
        self.field_table = FieldTable(domain)
        self.next_legs = np.zeros((1, len(domain.seams)), NEXT_LEG)
        """By route id and seam: the leg that someone follows after crossing that seam."""
        self.approaches = np.zeros((1, len(domain.gates)), NEXT_LEG)
        """By route id and gate: the leg by which a stranger takes that exit or stair. Field id 0 if there is none."""

    @property
    def has_streams(self) -> bool:
        """Whether people can be bound for different exits from one place, and so meet head on."""
        return self._detours is not None

    def plan(self, bodies: Records, shut: frozenset[int], now: float) -> None:
        """Give everyone inside a new route at `now` seconds, with the gates `shut` closed."""
        self.later_openings.now = now
        domain, people = self._domain, self._occupants.people
        self.field_table, self._shut, self._routes, self._shared_exits = FieldTable(domain), shut, {}, {}
        self.next_legs, self.approaches = self.next_legs[:0], self.approaches[:0]
        has_subgroups = (people["leader"] != people["id"]).any()
        if len(self._occupants.exit_preferences) > 1 or people["quickest"].any() or has_subgroups or self.news.items:
            self._detours = Detours(domain, self.field_table)
        bodies["field_id"] = 0
        self._assign_routes(bodies, np.flatnonzero(bodies["state"] == INSIDE))
        if people["quickest"].any():
            people = self.later_openings.without_choice(people)
            self._quickest = QuickestRoutes(domain, self.field_table, shut, self._door_flow, people, self.news.heeded)

    def reconsider(self, bodies: Records, lines: Lines, crossings: list[Records], clock: Clock) -> None:
        """Let people react to what they have heard, to jams, and on the quickest route to the doors just passed."""
        self.later_openings.now = clock.now + 1e-9
        if self.news.items and len(changed := self.news.update(bodies, lines, clock.now)):
            self._assign_routes(bodies, changed)
            bodies["has_turned_back"][changed] = True
        if self._detours:
            self._detours.update(bodies, clock.decision)
        if self._quickest:
            self._quickest.update(bodies, crossings, clock.decision)

    def _assign_routes(self, bodies: Records, these: Rows) -> None:
        """Route the rows `these` one by one, then give each subgroup the exit and stair of its first member."""
        people, fields_before = self._occupants.people, len(self.field_table.leads_to)
        self._assign_routes_to(bodies, these, np.full(len(these), NOWHERE), np.arange(len(bodies)))
        sizes, ids = np.bincount(people["leader"]), bodies["id"][these]
        is_member = (sizes[people["leader"][ids]] > 1) & ~people["stranger"][ids]
        members = these[is_member & (bodies["field_id"][these] != 0) & ~bodies["seeks_refuge"][these]]
        if len(members):
            members = members[bodies["id"][members].argsort()]
            keys = np.column_stack([people["leader"], self.news.heeded])[bodies["id"][members]]
            subgroups, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
            own_exits = zip(map(tuple, subgroups.tolist()), bodies["stream"][members[first]].tolist(), strict=True)
            exits = np.array([self._shared_exits.setdefault(subgroup, own) for subgroup, own in own_exits])
            guides, firsts = np.arange(len(bodies)), members[first][which.ravel()]
            guides[members] = np.where(bodies["surface"][firsts] == bodies["surface"][members], firsts, members)
            self._assign_routes_to(bodies, members, exits[which.ravel()], guides)
        if self._detours:
            self._detours.watch(
                {n: field_key for n, field_key in self.field_table.by_number().items() if n >= fields_before}
            )

    def _assign_routes_to(self, bodies: Records, rows: Rows, exits: Rows, guides: Rows) -> None:
        """Route these rows to `exits`, or by their exit preference where that is NOWHERE.

        Each body takes the stair that is best for the body at its row in `guides`.
        """

        def assign(places: Rows, opened: frozenset[int]) -> None:
            self._assign_open_routes(bodies, rows[places], exits[places], guides, self._shut - opened)

        self.later_openings.route(bodies, rows, self.field_table, assign)

    def _assign_open_routes(
        self, bodies: Records, rows: Rows, exits: Rows, guides: Rows, closed: frozenset[int]
    ) -> None:
        """As `_assign_routes_to`, through none of the gates `closed`."""
        domain, ids = self._domain, bodies["id"][rows]
        for column, value in (
            ("field_id", 0),
            ("distance_beyond", 0),
            ("least_distance", np.inf),
            ("seeks_refuge", False),
        ):
            bodies[column][rows] = value
        radii, classes = np.unique(self._radii[ids], return_inverse=True)
        keys = np.column_stack([self._occupants.people["exit_preference"][ids], classes, self.news.heeded[ids], exits])
        kinds, which = np.unique(keys, axis=0, return_inverse=True)
        for kind, (number, size, known, exit) in enumerate(kinds.tolist()):
            these = rows[which.ravel() == kind]
            radius = float(radii[size])
            preference = self._occupants.exit_preferences[number]
            shut = closed | self.news.numbers(known)
            for destination in self._destinations(
                preference if exit == NOWHERE else preference._replace(exits=frozenset([exit])), shut
            ):
                if not len(these):
                    break
                if not domain.seams:
                    these = self._assign_level_fields(bodies, these, destination[0], radius, shut)
                    continue
                bodies["route_id"][these], route = self._route_for(destination, radius, shut)
                before, these = these, self._assign_legs(bodies, these, route, guides)
                bodies["seeks_refuge"][np.setdiff1d(before, these)] = min(destination[0]) in domain.refuges
        bodies["at_refuge"] &= bodies["seeks_refuge"]
        if self._detours:
            self._assign_streams(bodies, rows)

    def _destinations(self, preference: ExitPreference, shut: frozenset[int]) -> Iterator[Destination]:
        """Return the destinations that someone with this exit preference tries, in order."""
        stairs, open_exits = self._domain.building.stairs, frozenset(self._domain.exits) - shut
        usable = frozenset(n for n, stair in enumerate(stairs) if preference.uses_stairs or stair.kind == "ramp")
        own = frozenset(n for n in usable if preference.stair in (None, stairs[n].name))
        destinations = [
            (exits, each) for exits in (preference.exits & open_exits, open_exits) for each in (own, usable)
        ]
        destinations += [] if preference.uses_stairs else [(frozenset(self._domain.refuges), usable)]
        return (destination for destination in dict.fromkeys(destinations) if destination[0])

    def _route_for(self, destination: Destination, radius: float, shut: frozenset[int]) -> tuple[int, ShortestRoute]:
        """Return the id and the shortest route for a destination, adding its legs to the tables if it is new."""
        if (destination, radius, shut) not in self._routes:
            domain, route = self._domain, ShortestRoute(self._domain, destination[0], radius, shut, destination[1])
            self._routes[destination, radius, shut] = len(self._routes), route
            legs, approaches = np.zeros(len(domain.seams), NEXT_LEG), np.zeros(len(domain.gates), NEXT_LEG)
            exit_after = cache(lambda gate, leg: self._exit_after(gate, leg) if self._detours else 0)
            for gate, leg in route.after.items():
                stream = exit_after(*route.last_leg(gate))
                legs[gate - domain.seams.start] = self.field_table.number(leg.field_key), leg.distance_beyond, stream
            for gate, leg in route.legs_by_gate().items() if self._occupants.people["stranger"].any() else ():
                stream = gate if gate in domain.exits else legs[gate - domain.seams.start]["stream"]
                approaches[gate] = (
                    self.field_table.number(leg.field_key),
                    leg.distance_beyond,
                    stream if self._detours else 0,
                )
            self.next_legs = np.concatenate([self.next_legs, legs[None]], dtype=NEXT_LEG)
            self.approaches = np.concatenate([self.approaches, approaches[None]], dtype=NEXT_LEG)
        return self._routes[destination, radius, shut]

    def _assign_legs(self, bodies: Records, these: Rows, route: ShortestRoute, guides: Rows) -> Rows:
        """Set these bodies on their best legs of a route, and return the rows of those who have none."""
        for surface in np.unique(bodies["surface"][these]).tolist():
            here = these[bodies["surface"][these] == surface]
            points, guiding = ((bodies["x"][rows], bodies["y"][rows]) for rows in (here, guides[here]))
            best = route.best_legs(surface, points, guiding)
            for number in np.unique(best[best >= 0]).tolist():
                leg, followers = route.legs[surface][number], here[best == number]
                bodies["field_id"][followers] = self.field_table.number(leg.field_key)
                bodies["distance_beyond"][followers] = leg.distance_beyond
        return np.asarray(these[bodies["field_id"][these] == 0])

    def _assign_level_fields(
        self, bodies: Records, these: Rows, targets: frozenset[int], radius: float, shut: frozenset[int]
    ) -> Rows:
        """As `_assign_legs`, in a building without stairs, where a field can be cropped to those who start on it."""
        for surface in np.unique(self._domain.surface_of[sorted(targets)]).tolist():
            here = these[bodies["surface"][these] == surface]
            field_key = self._domain.field_key(surface, targets, radius, shut)
            if len(here) and targets != frozenset(self._domain.exits) - shut:
                field_key = self._cropped(field_key, bodies[here])
                here = here[np.isfinite(self._domain.distances(field_key, bodies["x"][here], bodies["y"][here]))]
            if len(here):
                bodies["field_id"][here] = self.field_table.number(field_key)
        return np.asarray(these[bodies["field_id"][these] == 0])

    def _assign_streams(self, bodies: Records, rows: Rows) -> None:
        """Set each body's stream to the exit that it is bound for."""
        seams, field_ids = self._domain.seams, bodies["field_id"][rows]
        bodies["stream"][rows] = self._exits_ahead(field_ids, bodies["x"][rows], bodies["y"][rows])
        for field_id, seam in zip(*np.nonzero(self.field_table.leads_to[:, seams.start :]), strict=True):
            bound = rows[field_ids == field_id]
            bodies["stream"][bound] = self.next_legs["stream"][bodies["route_id"][bound], seam]

    def _exit_after(self, seam: int, leg: Leg) -> int:
        """Return the exit reached by someone who crosses this seam and follows this last leg."""
        x, y = self._domain.points_beyond(seam, leg.field_key.radius).mean(axis=1, keepdims=True)
        return int(self._exits_ahead(np.array([self.field_table.number(leg.field_key)], np.int32), x, y)[0])

    def _exits_ahead(self, field_ids: Records, x: Records, y: Records) -> Records:
        """Return the exit nearest to where each point's field ends."""
        if len(self._domain.exits) == 1:
            return np.zeros(len(x), int)
        ends = np.column_stack([x, y])
        follow_to_end(self.field_table.fields, field_ids.copy(), ends)
        return np.asarray(self._exits.nearest(shapely.points(ends)))

    def _cropped(self, field_key: FieldKey, bodies: Records) -> FieldKey:
        """Return the key of a field cropped to serve these bodies, so that memory does not grow as exits times area."""
        domain, surface = self._domain, self._domain.surfaces[field_key.surface]
        bounds = np.concatenate([domain.line_of(surface.gates[gate]) for gate in field_key.targets]) - surface.corner
        low, high = bounds.min(axis=0), bounds.max(axis=0)
        points = np.column_stack([bodies["x"], bodies["y"]]) - surface.corner
        furthest = np.linalg.norm(np.maximum(np.maximum(low - points, points - high), 0), axis=1).max()
        extent = np.array(surface.floor_grid.raster.wall_distance.shape[::-1]) * domain.cell
        # Rounded up, so that runs with other seeds find the same field in the cache.
        reach = 2 * _CROP_MARGIN * np.ceil((1.25 * furthest + _CROP_MARGIN) / (2 * _CROP_MARGIN))
        while np.any(low - reach > 0) or np.any(high + reach < extent):
            window: Window = (*(low - reach).tolist(), *(high + reach).tolist())
            cropped = field_key._replace(window=window)
            # A walk shorter than `reach` cannot have left the window, so the crop has not changed it.
            if domain.distances(cropped, bodies["x"], bodies["y"]).max() < reach - _CROP_MARGIN:
                return cropped
            reach *= 2
        return field_key
