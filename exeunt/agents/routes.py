"""Which escape field each person follows."""

import numpy as np
import shapely

from exeunt.agents.crowd import INSIDE, width_classes
from exeunt.agents.detours import Detours
from exeunt.agents.quickest import QuickestRoutes
from exeunt.agents.roster import Roster
from exeunt.agents.site import Site, Way
from exeunt.agents.ways import Ways
from exeunt.fields.escape import Window
from exeunt.fields.lines import Records
from exeunt.fields.sampling import follow_to_end

# How far a crowd may jostle someone away from their exit, in metres.
_SLACK = 10.0


class Router:
    """Sends people to the nearest of the exits that they wish for, or of all if those are shut or out of reach.

    Those who take the quickest route start from that, and then choose door by door.
    """

    def __init__(self, site: Site, roster: Roster, door_flow: float) -> None:
        self._site, self._roster, self._door_flow = site, roster, door_flow
        self._radii = width_classes(roster.people["radius"])
        self._quickest: QuickestRoutes | None = None
        self._detours: Detours | None = None
        self.ways = Ways(site)

    def plan(self, bodies: Records, shut: frozenset[int]) -> None:
        """Give everyone inside a way out, with these gates shut."""
        site, people, inside = self._site, self._roster.people, np.flatnonzero(bodies["state"] == INSIDE)
        open_exits = frozenset(range(len(site.storey.exits))) - shut
        wishes, radii = people["wish"][bodies["id"][inside]], self._radii[bodies["id"][inside]]
        self.ways = Ways(site)
        bodies["way"], bodies["onward"], bodies["closest"] = 0, 0, np.inf
        for wish, radius in sorted(set(zip(wishes.tolist(), radii.tolist(), strict=True))):
            these = inside[(wishes == wish) & (radii == radius)]
            targets = self._roster.wishes[wish] & open_exits
            if targets and targets != open_exits:
                way = self._cropped(Way(targets, radius, shut), bodies[these])
                can_reach = np.isfinite(site.distances(site.field(way), bodies["x"][these], bodies["y"][these]))
                bodies["way"][these[can_reach]] = self.ways.number(way)
                these = these[~can_reach]
            if len(these):
                bodies["way"][these] = self.ways.number(Way(open_exits, radius, shut))
        if len(self._roster.wishes) > 1 or people["quickest"].any():
            bodies["stream"][inside] = self._exits_ahead(bodies[inside])
            self._detours = Detours(site, self.ways, self.ways.by_number())
        if people["quickest"].any():
            self._quickest = QuickestRoutes(
                site, self.ways, shut, self._door_flow, people["quickest"], self._radii, bodies
            )

    def reconsider(self, bodies: Records, crossings: list[Records], decision: int) -> None:
        """Let those who take the quickest route react to the doors just passed and to the queues."""
        if self._detours:
            self._detours.update(bodies, decision)
        if self._quickest:
            self._quickest.update(bodies, crossings, decision)

    def _exits_ahead(self, bodies: Records) -> Records:
        ends = np.column_stack([bodies["x"], bodies["y"]])
        follow_to_end(self.ways.fields, bodies["way"].copy(), ends)
        exits = shapely.STRtree([door.line for door in self._site.storey.exits])
        return np.asarray(exits.nearest(shapely.points(ends + self._site.origin)))

    def _cropped(self, way: Way, bodies: Records) -> Way:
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
            cropped = way._replace(window=window)
            # A walk shorter than `reach` cannot have left the window, so the crop has not changed it.
            if site.distances(site.field(cropped), bodies["x"], bodies["y"]).max() < reach - _SLACK:
                return cropped
            reach *= 2
        return way
