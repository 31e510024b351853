"""Panic (Xu et al. 2020): it comes from hazards, from other people and from the heart, and sets direction and speed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.behaviour import Behaviour, Setup, end_premovement, hurry, turn_aside
from exeunt.agents.behaviours.hazard_avoidance import avoid_hazards
from exeunt.agents.behaviours.panic import equations
from exeunt.agents.behaviours.panic.equations import (
    PanicRules,
    decay_rate,
    dose_from,
    hazard_effect,
    next_cognition,
    panic_of,
    swayed,
)
from exeunt.agents.behaviours.panic.exposure import Display, empty_display, exposure, fill_display
from exeunt.agents.behaviours.panic.fatigue import FatigueBehaviour
from exeunt.agents.measuring.histories import MapHistory, PersonHistory
from exeunt.agents.perception.vision import ViewCone, sees_place
from exeunt.agents.state.crowd import INSIDE
from exeunt.agents.state.random_numbers import random_normal
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records
from exeunt.measures import Measure, curve_of, mean_of, table_of
from exeunt.scenario.behaviours import Panic

_TRAITS = ("openness", "conscientiousness", "extraversion", "agreeableness", "neuroticism")
_MIND = np.dtype(
    [
        *((name, "f8") for name in ("panic", "cognitive", "experience", "infection", "expression", "neuroticism")),
        *((name, "f8") for name in ("since", "onset", "peak", "total", "squares", "crowd_x", "crowd_y")),
        *((name, "?") for name in ("can_panic", "met_hazard")),
    ],
    align=True,
)
"""By id. `total` to `crowd_y` are their exposure when they last looked; `since` is their first fright."""
_DECISIONS_PER_LOOK = 5
"""For someone who takes no doses just now. All others look at each decision."""
_CALM = 1e-3


class _Fears(NamedTuple):
    minds: Records
    hazards: Records
    heard: NDArray[np.int64]


def rules_of(table: Panic) -> PanicRules:
    least_cosine = math.cos(math.radians(table.deflection))
    return PanicRules(
        table.weight,
        table.range,
        *table.dose,
        table.tick,
        *table.decay,
        table.hurry,
        least_cosine,
        table.dosed == "everyone",
    )


class PanicBehaviour(Behaviour):
    def __init__(self, table: Panic, setup: Setup) -> None:
        news, people = setup.router.news, len(setup.people)
        self._rules, self._is_one_floor = rules_of(table), len(setup.domain.surfaces) == 1
        self._traits = {name: setup.random.normal(0, table.personality, people) for name in _TRAITS}
        minds = np.zeros(people, _MIND)
        minds["can_panic"], minds["neuroticism"], minds["onset"] = setup.chosen, self._traits["neuroticism"], np.nan
        minds["infection"] = equations.infection_threshold(self._traits["conscientiousness"], minds["neuroticism"])
        minds["expression"] = equations.expression_threshold(self._traits["extraversion"])
        self._fears = _Fears(minds, news.hazards, news.heard)
        self._map_history, self._history, self._rows = (
            MapHistory(setup.domain),
            PersonHistory(),
            list[tuple[float, ...]](),
        )
        self._body: FatigueBehaviour | None = None
        if isinstance(fatigue := setup.made.get("fatigue"), FatigueBehaviour):
            fatigue.workers["reserve"][setup.chosen] = table.hurry
            self._body = fatigue if table.strength else None

    def adjust(self, context: StepContext) -> None:
        _, scene, lines, clock, _, threads = context
        avoid_hazards(scene, lines, self._fears.hazards, self._fears.heard)
        display = empty_display(len(scene.bodies), is_one_floor=self._is_one_floor)
        fill_display(scene.bodies, self._fears.minds, display)
        _spread_panic(scene, lines, self._fears, display, self._rules, clock, threads)
        if len(scene.bodies) and clock.now + 1e-6 >= len(self._rows):
            self._each_second(scene.bodies[["id", "x", "y", "vx", "vy"]], scene.bodies["state"] == INSIDE, clock.now)

    def _each_second(self, bodies: Records, is_inside: NDArray[np.bool_], now: float) -> None:
        minds, ids = self._fears.minds, bodies["id"][is_inside]
        is_infected = minds["panic"] > np.maximum(minds["infection"], 0)
        if self._body:
            extra_beats = np.nan_to_num(self._body.heart_rates - self._body.calm_rates) * is_infected
            minds["experience"] = equations.experienced(minds["experience"], extra_beats, 1 / 60)
        panic, speeds = minds["panic"][ids], np.hypot(bodies["vx"], bodies["vy"])[is_inside]
        self._history.add(now, np.sort(ids), panic=minds["panic"][np.sort(ids)])
        self._map_history.add_means(now, table_of(x=bodies["x"][is_inside], y=bodies["y"][is_inside]), panic)
        means = (values.mean() if len(ids) else np.nan for values in (panic, speeds))
        self._rows.append((now, *means, int(is_infected[ids].sum())))

    def measure(self) -> Measure:
        minds, history = self._fears.minds, curve_of(self._rows, "panic", "speed", "infected")
        own = {name: minds[name] for name in ("infection", "expression", "onset", "peak", "met_hazard")}
        tables = {
            "people": table_of(id=np.arange(len(minds)), **self._traits, **own),
            "curve": history,
            "history": self._history.table("panic"),
        }
        figures = {
            "infected": int(np.isfinite(minds["onset"]).sum()),
            "onset": mean_of(minds["onset"]),
            "mean": mean_of(tables["history"]["panic"]),
            "peak": float(minds["peak"].max()),
        }
        return Measure(figures, tables, self._map_history.maps(), "Panic")


@parallel_kernel
def _spread_panic(
    scene: Scene, lines: Lines, fears: _Fears, display: Display, rules: PanicRules, clock: Clock, threads: int
) -> None:
    for thread in prange(threads):
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _feel(me, scene, lines, fears, display, rules, clock)


@kernel
def _feel(
    me: int, scene: Scene, lines: Lines, fears: _Fears, display: Display, rules: PanicRules, clock: Clock
) -> None:
    body = scene.bodies[me]
    mind = fears.minds[body.id]
    if body.state != INSIDE or not mind.can_panic:
        return
    if _takes_doses(mind, rules) or (clock.decision + body.id) % _DECISIONS_PER_LOOK == 0:
        mind.total, mind.squares, mind.crowd_x, mind.crowd_y = exposure(me, scene, lines, display, rules.range)
    fright, away_x, away_y = _from_hazards(body, lines, fears, clock.now)
    if mind.cognitive < _CALM:
        mind.since = clock.now
    parts = math.ceil(clock.interval / rules.tick - 1e-6)
    ticks, decay = clock.interval / rules.tick / parts, decay_rate(clock.now - mind.since, mind.neuroticism, rules)
    for part in range(clock.decision * parts, (clock.decision + 1) * parts):
        gain = fright * ticks
        if mind.total > 0 and _takes_doses(mind, rules):
            gain += dose_from(mind.total, mind.squares, ticks, random_normal(clock.seed, body.id, part, 11), rules)
        mind.cognitive = next_cognition(mind.cognitive, gain, decay, ticks)
        mind.panic = panic_of(mind.cognitive, mind.experience, rules)
    mind.peak, mind.met_hazard = max(mind.peak, mind.panic), mind.met_hazard or fright > 0
    hurry(body, swayed(1.0, rules.hurry, mind.panic))
    if mind.panic > max(mind.infection, 0.0):
        mind.onset = clock.now if math.isnan(mind.onset) else mind.onset
        end_premovement(body, clock.now)
        _flee(body, mind, scene, lines, away_x, away_y, rules)


@kernel
def _takes_doses(mind: Record, rules: PanicRules) -> bool:
    return bool(mind.cognitive < 1 if rules.doses_everyone else mind.panic <= max(mind.infection, _CALM))


@kernel
def _from_hazards(body: Record, lines: Lines, fears: _Fears, now: float) -> tuple[float, float, float]:
    """Their summed effect (Eq. 12), and the direction of safety (Eq. 25)."""
    fright = away_x = away_y = 0.0
    for hazard in fears.hazards:
        if hazard.start <= now < hazard.end and sees_place(body, hazard, lines, ViewCone(hazard.reach, -2.0)):
            dx, dy = body.x - hazard.x, body.y - hazard.y
            effect = hazard_effect(math.hypot(dx, dy), hazard.reach)
            fright, away_x, away_y = fright + effect, away_x + effect * dx, away_y + effect * dy
            fears.heard[body.id] |= hazard.bit
    return fright, away_x, away_y


@kernel
def _flee(
    body: Record, mind: Record, scene: Scene, lines: Lines, away_x: float, away_y: float, rules: PanicRules
) -> None:
    """Eqs. 27 and 28, with each direction a unit one. Without expressive neighbours, theirs is the body's own."""
    crowd_x, crowd_y = _unit(mind.crowd_x, mind.crowd_y, body)
    if away_x != 0 or away_y != 0:
        away_x, away_y = _unit(away_x, away_y, body)
        east, north = swayed(crowd_x, away_x, mind.panic), swayed(crowd_y, away_y, mind.panic)
    else:
        east, north = swayed(body.desired_dx, crowd_x, mind.panic), swayed(body.desired_dy, crowd_y, mind.panic)
    turn_aside(body, lines, scene.leads_to, east, north, rules.least_cosine)


@kernel
def _unit(east: float, north: float, body: Record) -> tuple[float, float]:
    length = math.sqrt(east * east + north * north)
    return (east / length, north / length) if length > 1e-9 else (0.0 + body.desired_dx, 0.0 + body.desired_dy)
