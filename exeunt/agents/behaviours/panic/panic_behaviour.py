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
    contagion_dose,
    decay_rate,
    hazard_effect,
    next_cognition,
    panic_blend,
    panic_level,
)
from exeunt.agents.behaviours.panic.exposure import Expressers, empty_expressers, exposure, fill_expressers
from exeunt.agents.behaviours.panic.fatigue import FatigueBehaviour
from exeunt.agents.measuring.histories import MapHistory, PersonHistory
from exeunt.agents.perception.vision import ViewCone, sees_point
from exeunt.agents.state.crowd import INSIDE
from exeunt.agents.state.random_numbers import random_normal
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records
from exeunt.measures import Measure, curve_of, mean_of, table_of
from exeunt.scenario.behaviours import Panic

_TRAITS = ("openness", "conscientiousness", "extraversion", "agreeableness", "neuroticism")
_EMOTION = np.dtype(
    [
        *((name, "f8") for name in ("panic", "cognitive", "experience", "infection", "expression", "neuroticism")),
        *((name, "f8") for name in ("since", "onset", "peak", "total", "squares", "crowd_x", "crowd_y")),
        *((name, "?") for name in ("can_panic", "met_hazard")),
    ],
    align=True,
)
"""By id. `infection` and `expression` are their thresholds, and `total` to `crowd_y` their last `exposure`.

`since` is the time of their first fright and `onset` that of their infection, in seconds.
"""
_DECISIONS_PER_LOOK = 5
"""How often the exposure is updated for someone who takes no doses just now. For the rest, it is at each decision."""
_CALM = 1e-3
"""Panic below this counts as none."""


class _PanicState(NamedTuple):
    """The arrays that the kernels work on. `heard` has a bit for each piece of news, by id."""

    emotions: Records
    hazards: Records
    heard: NDArray[np.int64]


def rules_of(table: Panic) -> PanicRules:
    """Return the scenario's table in the form that the kernels take."""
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
    """Gives each person a personality and a level of panic, from 0 to 1, that speeds them up and turns them."""

    def __init__(self, table: Panic, setup: Setup) -> None:
        news, people = setup.router.news, len(setup.people)
        self._rules, self._is_one_floor = rules_of(table), len(setup.domain.surfaces) == 1
        self._traits = {name: setup.random.normal(0, table.personality, people) for name in _TRAITS}
        emotions = np.zeros(people, _EMOTION)
        emotions["can_panic"], emotions["neuroticism"], emotions["onset"] = (
            setup.chosen,
            self._traits["neuroticism"],
            np.nan,
        )
        emotions["infection"] = equations.infection_threshold(
            self._traits["conscientiousness"], emotions["neuroticism"]
        )
        emotions["expression"] = equations.expression_threshold(self._traits["extraversion"])
        self._state = _PanicState(emotions, news.hazards, news.heard)
        self._map_history = MapHistory(setup.domain)
        self._history = PersonHistory()
        self._rows = list[tuple[float, ...]]()
        self._fatigue: FatigueBehaviour | None = None
        if isinstance(fatigue := setup.made.get("fatigue"), FatigueBehaviour):
            fatigue.exertions["reserve"][setup.chosen] = table.hurry
            self._fatigue = fatigue if table.strength else None

    def adjust(self, context: StepContext) -> None:
        """Update everyone's panic, hurry them by it, and turn the infected from hazards or with the crowd."""
        _, scene, lines, clock, _, threads = context
        avoid_hazards(scene, lines, self._state.hazards, self._state.heard)
        expressers = empty_expressers(len(scene.bodies), is_one_floor=self._is_one_floor)
        fill_expressers(scene.bodies, self._state.emotions, expressers)
        _spread_panic(scene, lines, self._state, expressers, self._rules, clock, threads)
        if len(scene.bodies) and clock.now + 1e-6 >= len(self._rows):
            self._each_second(scene.bodies[["id", "x", "y", "vx", "vy"]], scene.bodies["state"] == INSIDE, clock.now)

    def _each_second(self, bodies: Records, is_inside: NDArray[np.bool_], now: float) -> None:
        """Update the experience from the heart rates, and record the histories."""
        emotions, ids = self._state.emotions, bodies["id"][is_inside]
        is_infected = emotions["panic"] > np.maximum(emotions["infection"], 0)
        if self._fatigue:
            extra_beats = np.nan_to_num(self._fatigue.heart_rates - self._fatigue.calm_rates) * is_infected
            emotions["experience"] = equations.emotional_experience(emotions["experience"], extra_beats, 1 / 60)
        panic, speeds = emotions["panic"][ids], np.hypot(bodies["vx"], bodies["vy"])[is_inside]
        self._history.add(now, np.sort(ids), panic=emotions["panic"][np.sort(ids)])
        self._map_history.add_means(now, table_of(x=bodies["x"][is_inside], y=bodies["y"][is_inside]), panic)
        means = (values.mean() if len(ids) else np.nan for values in (panic, speeds))
        self._rows.append((now, *means, int(is_infected[ids].sum())))

    def measure(self) -> Measure:
        """Return how many were infected and when (s), and the panic by person, over time and as maps."""
        emotions, history = self._state.emotions, curve_of(self._rows, "panic", "speed", "infected")
        own = {name: emotions[name] for name in ("infection", "expression", "onset", "peak", "met_hazard")}
        tables = {
            "people": table_of(id=np.arange(len(emotions)), **self._traits, **own),
            "curve": history,
            "history": self._history.table("panic"),
        }
        figures = {
            "infected": int(np.isfinite(emotions["onset"]).sum()),
            "onset": mean_of(emotions["onset"]),
            "mean": mean_of(tables["history"]["panic"]),
            "peak": float(emotions["peak"].max()),
        }
        return Measure(figures, tables, self._map_history.maps(), "Panic")


@parallel_kernel
def _spread_panic(
    scene: Scene,
    lines: Lines,
    state: _PanicState,
    expressers: Expressers,
    rules: PanicRules,
    clock: Clock,
    threads: int,
) -> None:
    for thread in prange(threads):
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _update_panic(me, scene, lines, state, expressers, rules, clock)


@kernel
def _update_panic(
    me: int, scene: Scene, lines: Lines, state: _PanicState, expressers: Expressers, rules: PanicRules, clock: Clock
) -> None:
    body = scene.bodies[me]
    emotion = state.emotions[body.id]
    if body.state != INSIDE or not emotion.can_panic:
        return
    if _takes_doses(emotion, rules) or (clock.decision + body.id) % _DECISIONS_PER_LOOK == 0:
        emotion.total, emotion.squares, emotion.crowd_x, emotion.crowd_y = exposure(
            me, scene, lines, expressers, rules.range
        )
    fright, away_x, away_y = _from_hazards(body, lines, state, clock.now)
    if emotion.cognitive < _CALM:
        emotion.since = clock.now
    parts = math.ceil(clock.interval / rules.tick - 1e-6)
    ticks, decay = (
        clock.interval / rules.tick / parts,
        decay_rate(clock.now - emotion.since, emotion.neuroticism, rules),
    )
    for part in range(clock.decision * parts, (clock.decision + 1) * parts):
        gain = fright * ticks
        if emotion.total > 0 and _takes_doses(emotion, rules):
            gain += contagion_dose(
                emotion.total, emotion.squares, ticks, random_normal(clock.seed, body.id, part, 11), rules
            )
        emotion.cognitive = next_cognition(emotion.cognitive, gain, decay, ticks)
        emotion.panic = panic_level(emotion.cognitive, emotion.experience, rules)
    emotion.peak, emotion.met_hazard = max(emotion.peak, emotion.panic), emotion.met_hazard or fright > 0
    hurry(body, panic_blend(1.0, rules.hurry, emotion.panic))
    if emotion.panic > max(emotion.infection, 0.0):
        emotion.onset = clock.now if math.isnan(emotion.onset) else emotion.onset
        end_premovement(body, clock.now)
        _flee(body, emotion, scene, lines, away_x, away_y, rules)


@kernel
def _takes_doses(emotion: Record, rules: PanicRules) -> bool:
    return bool(emotion.cognitive < 1 if rules.doses_everyone else emotion.panic <= max(emotion.infection, _CALM))


@kernel
def _from_hazards(body: Record, lines: Lines, state: _PanicState, now: float) -> tuple[float, float, float]:
    """Return the summed effect of the hazards in sight (Eq. 12), and the x and y of the safe direction (Eq. 25).

    The body also learns of those hazards.
    """
    fright = away_x = away_y = 0.0
    for hazard in state.hazards:
        if hazard.start <= now < hazard.end and sees_point(body, hazard, lines, ViewCone(hazard.reach, -2.0)):
            dx, dy = body.x - hazard.x, body.y - hazard.y
            effect = hazard_effect(math.hypot(dx, dy), hazard.reach)
            fright, away_x, away_y = fright + effect, away_x + effect * dx, away_y + effect * dy
            state.heard[body.id] |= hazard.bit
    return fright, away_x, away_y


@kernel
def _flee(
    body: Record, emotion: Record, scene: Scene, lines: Lines, away_x: float, away_y: float, rules: PanicRules
) -> None:
    """Turn an infected person away from hazards, or with the crowd (Eqs. 27 and 28, with unit directions).

    Without expressive neighbours, the crowd's direction is the body's own desired direction.
    """
    crowd_x, crowd_y = _unit_vector(emotion.crowd_x, emotion.crowd_y, body)
    if away_x != 0 or away_y != 0:
        away_x, away_y = _unit_vector(away_x, away_y, body)
        east, north = panic_blend(crowd_x, away_x, emotion.panic), panic_blend(crowd_y, away_y, emotion.panic)
    else:
        east, north = (
            panic_blend(body.desired_dx, crowd_x, emotion.panic),
            panic_blend(body.desired_dy, crowd_y, emotion.panic),
        )
    turn_aside(body, lines, scene.leads_to, east, north, rules.least_cosine)


@kernel
def _unit_vector(east: float, north: float, body: Record) -> tuple[float, float]:
    """Return (east, north) scaled to length 1, or the body's desired direction if it has no length."""
    length = math.sqrt(east * east + north * north)
    return (east / length, north / length) if length > 1e-9 else (0.0 + body.desired_dx, 0.0 + body.desired_dy)
