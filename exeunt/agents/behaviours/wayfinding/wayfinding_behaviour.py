"""Wayfinding by sight (Wu et al. 2022): `search`, then `trust`, then `fleeing`. See docs/models/wayfinding.md."""

import numpy as np
import shapely

from exeunt.agents.behaviours.behaviour import Behaviour, Setup
from exeunt.agents.behaviours.hazard_avoidance import avoid_hazards
from exeunt.agents.behaviours.wayfinding.fleeing import MODES, RUNNER, Running, RunningRules, spread_running
from exeunt.agents.behaviours.wayfinding.search import SEARCHER, Search, search
from exeunt.agents.behaviours.wayfinding.trust import SIGN, TRUST_STATE, Strangers, TrustRules, choose_directions
from exeunt.agents.behaviours.wayfinding.waypoints import waypoints_in
from exeunt.agents.domain.domain import Domain
from exeunt.agents.perception.vision import view_cone_of
from exeunt.agents.state.crowd import NOWHERE, width_classes
from exeunt.agents.state.step_context import StepContext
from exeunt.fields.lines import WALL, Records
from exeunt.measures import Measure, mean_of, ratio, table_of
from exeunt.scenario.behaviours import Wayfinding

_SIZE_CLASS_STEP = 0.125
"""Metres. Strangers whose radii are within one such step share their waypoints."""
_AT_A_DOOR = 1.5
"""Metres from a door, exit or stair within which a sign marks it."""


class WayfindingBehaviour(Behaviour):
    """Makes some people strangers, who search for a way out and heed signs and neighbours; and spreads running."""

    def __init__(self, table: Wayfinding, setup: Setup) -> None:
        people, domain, news = setup.people, setup.domain, setup.router.news
        self._people, self._router, self._gates = people, setup.router, len(domain.gates)
        self._view_cone = view_cone_of(table.range, table.field_of_view)
        heights = table.height.quantiles(setup.random.random(len(people))).astype(np.float32)
        people["stranger"] = _draw_strangers(table, setup)
        strangers = np.flatnonzero(people["stranger"])
        self._first_looks = np.exp(2j * np.pi * setup.random.random(len(people)))

        radii = width_classes(people["radius"])
        searchers = np.zeros(len(people), SEARCHER)
        for column in ("memory", "surface", "found", "waypoint", "was_at", "was_found"):
            searchers[column] = NOWHERE
        searchers["memory"][strangers], searchers["leader"] = np.arange(len(strangers)), people["leader"]
        _, size_classes = np.unique(np.ceil(radii[strangers] / _SIZE_CLASS_STEP - 1e-6), return_inverse=True)
        searchers["size_class"][strangers] = size_classes
        self._waypoints = [
            waypoints_in(domain, float(radii[strangers][size_classes == n].max())) for n in np.unique(size_classes)
        ]
        most_waypoints = max((np.diff(waypoints.first_on).max() for waypoints in self._waypoints), default=0)
        self._memory = np.zeros((len(strangers), most_waypoints // 8 + 1), np.uint8)

        trust_states = np.zeros(len(people), TRUST_STATE)
        trust_states["is_measured"], trust_states["best_sign"] = setup.chosen, np.inf
        self._strangers = Strangers(trust_states, searchers, heights, _sign_table(domain))
        self._trust = TrustRules(table.trust_slope, table.occlusion_weight, table.sign_memory)

        runners = np.zeros(len(people), RUNNER)
        runners["since"], runners["can_run"] = np.inf, setup.chosen
        self._running = Running(runners, heights, news.hazards, news.heard, False)
        self._running_rules = RunningRules(
            table.near_hurry,
            table.far_hurry,
            MODES[table.propagation],
            table.least_number,
            table.least_share,
            *table.response,
        )

    def adjust(self, context: StepContext) -> None:
        """Set the strangers' desired directions, then hurry those who see a hazard or see others run."""
        _, scene, lines, clock, _, threads = context
        rows = len(scene.bodies)
        if self._waypoints:
            self._search(context)
        choose_directions(scene, lines, self._strangers, self._view_cone, self._trust, clock, rows, threads)
        if len(self._running.hazards):
            avoid_hazards(scene, lines, self._running.hazards, self._running.heard)
            running = self._running._replace(has_begun=bool(self._running.runners["since"].min() < np.inf))
            spread_running(scene, lines, running, self._view_cone, self._running_rules, clock, rows, threads)

    def _search(self, context: StepContext) -> None:
        _, scene, lines, clock, _, threads = context
        bodies, searchers = scene.bodies, self._strangers.searchers
        # Without a heading they would look along the very route that they do not know.
        new = np.flatnonzero((bodies["heading_x"] == 0) & (bodies["heading_y"] == 0))
        new = new[self._people["stranger"][bodies["id"][new]] & (searchers["surface"][bodies["id"][new]] == NOWHERE)]
        looks = self._first_looks[bodies["id"][new]]
        bodies["heading_x"][new], bodies["heading_y"][new] = looks.real, looks.imag
        is_shut = np.zeros(self._gates, bool)
        is_shut[lines.segments["gate"][lines.segments["solid"] & (lines.segments["gate"] != WALL)]] = True
        searchers["was_at"] = np.where(scene.row_of == NOWHERE, NOWHERE, searchers["waypoint"].clip(0))
        searchers["was_found"], searchers["was_on"] = searchers["found"], searchers["surface"]
        for size_class, waypoints in enumerate(self._waypoints):
            task = Search(searchers, self._memory, self._router.approaches, is_shut, self._view_cone.range, size_class)
            search(scene, lines, waypoints, task, clock, len(waypoints.points), threads)

    def measure(self) -> Measure:
        """Return the paper's indicators (η_E, θ_d in degrees, c_ωe), who was a stranger, and who ran from when."""
        trust_states, runners = self._strangers.trust_states, self._running.runners
        columns = {
            "effective_share": ratio(trust_states["effective"], trust_states["steps"]),
            "deviation": np.degrees(ratio(trust_states["deviation"], trust_states["steps"])),
            "following_share": ratio(trust_states["following"], trust_states["steps"]),
            "runs_from": np.where(np.isfinite(runners["since"]), runners["since"], np.nan),
        }
        figures = {
            "strangers": int(self._people["stranger"].sum()),
            "effective_share": mean_of(ratio([trust_states["effective"].sum()], [trust_states["steps"].sum()])),
            "deviation": mean_of(columns["deviation"]),
            "following_share": mean_of(columns["following_share"]),
            "runners": int(np.isfinite(runners["since"]).sum()),
        }
        own = {"id": self._people["id"], "stranger": self._people["stranger"], "height": self._strangers.heights}
        return Measure(figures, {"people": table_of(**own, **columns, saw_hazard=runners["saw_hazard"])})


def _draw_strangers(table: Wayfinding, setup: Setup) -> Records:
    """Return, by id, who is a stranger.

    Whoever was given a route or cannot use stairs knows the building, and so does a subgroup if any member does.
    """
    people, groups = setup.people, setup.scenario.groups().values()
    has_route = [bool(each.exit or each.familiar or each.stair or each.route == "quickest") for each in groups]
    can_climb = people["uses_stairs"] | (not setup.domain.building.stairs)
    may_be = np.flatnonzero(setup.chosen & ~np.array(has_route)[people["group"]] & can_climb)
    knows = np.ones(len(people), bool)
    knows[setup.random.permutation(may_be)[round(table.knowledge * len(may_be)) :]] = False
    return np.asarray(np.bincount(people["leader"], knows)[people["leader"]] == 0)


def _sign_table(domain: Domain) -> Records:
    """Return the signs of all storeys as `SIGN` records, in the domain's coordinates."""
    rows = []
    for number, storey in enumerate(domain.building.storeys):
        ends = [domain.gates[gate].line for gate in domain.seams if domain.surface_of[gate] == number]
        doors = shapely.MultiLineString([door.line for door in storey.doors + storey.exits] + ends)
        for sign in storey.signs:
            at_door = doors.dwithin(shapely.Point(sign.position), _AT_A_DOOR)
            rows.append(
                (*(sign.position - domain.origins[number]), *(sign.facing or (0, 0)), sign.range, number, at_door)
            )
    return np.array(rows, SIGN)
