"""Behavioural contagion (Wu and Yi 2025): news spreads as signals that add up to a threshold. See docs/contagion.md."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.behaviour import Behaviour, Setup, hurry, turn_aside
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.perception.vision import Floats, ViewCone, is_in_sight, notes_in, people_in_field
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records
from exeunt.measures import Measure, table_of
from exeunt.scenario.behaviours import Contagion

_RECEIVER = np.dtype(
    [("radius", "f8"), ("threshold", "f8"), ("signal", "f8"), ("can_catch", "?"), ("has_caught", "?")], align=True
)


class ContagionRules(NamedTuple):
    intercept: float
    slope: float
    """For the natural logarithm of metres."""
    rate: float
    signal_size: float
    decay: float
    hurry: float
    aligns: bool


class _Spread(NamedTuple):
    receivers: Records
    heard: NDArray[np.int64]
    known: NDArray[np.int64]
    anyones: int
    """All that anyone inside knows."""


def rules_of(table: Contagion) -> ContagionRules:
    intercept, slope = table.response
    return ContagionRules(
        intercept,
        slope / math.log(table.log_base),
        table.rate,
        table.signal,
        table.decay,
        table.hurry,
        table.direction == "neighbours",
    )


class ContagionBehaviour(Behaviour):
    def __init__(self, table: Contagion, setup: Setup) -> None:
        self._news, self._rules = setup.router.news, rules_of(table)
        self._receivers = np.zeros(len(setup.people), _RECEIVER)
        self._receivers["can_catch"] = setup.chosen
        for name, quantity in zip(("radius", "threshold"), table.senses(), strict=True):
            self._receivers[name] = quantity.quantiles(setup.random.random(len(setup.people)))

    def adjust(self, context: StepContext) -> None:
        _, scene, lines, clock, _, threads = context
        is_inside, known = scene.row_of != NOWHERE, self._news.known
        anyones = int(np.bitwise_or.reduce(known[is_inside]))
        # Once all know, all are back to normal. With nobody in the scene, this is the call that compiles the kernel.
        if (known[is_inside & self._receivers["can_catch"]] != anyones).any() or not len(scene.bodies):
            spread = _Spread(self._receivers, self._news.heard, known, anyones)
            _pass_on_news(scene, lines, spread, self._rules, clock, len(scene.bodies), threads)

    def measure(self) -> Measure:
        receivers, news = self._receivers, self._news.measure()
        columns = {name: receivers[name] for name in ("radius", "threshold")}
        table = table_of(
            id=np.arange(len(receivers)), **columns, infected=receivers["has_caught"], onset=self._news.onsets
        )
        return Measure({"infection_ratio": float(receivers["has_caught"].mean())} | news.figures, {"people": table})


@kernel
def link_weight(distance: float, rules: ContagionRules) -> float:
    """The chance of responding to a neighbour so many metres away (Eq. 1)."""
    return 1.0 / (1.0 + math.exp(-rules.intercept - rules.slope * math.log(distance)))


@kernel
def accumulated(signal: float, received: int, rules: ContagionRules) -> float:
    """After one tick of 1 / `rate` seconds, in which so many signals came (Eq. 4)."""
    return (1 - rules.decay / rules.rate) * signal + rules.signal_size * received


@parallel_kernel
def _pass_on_news(
    scene: Scene, lines: Lines, spread: _Spread, rules: ContagionRules, clock: Clock, rows: int, threads: int
) -> None:
    for thread in prange(threads):
        space = np.empty((5, rows + 1), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _listen(me, scene, lines, spread, rules, clock, space)


@kernel
def _listen(
    me: int, scene: Scene, lines: Lines, spread: _Spread, rules: ContagionRules, clock: Clock, space: Floats
) -> None:
    body, seen = scene.bodies[me], notes_in(space)
    receiver, known = spread.receivers[body.id], spread.known[body.id]
    if body.state != INSIDE or not receiver.can_catch:
        return
    if known:
        hurry(body, rules.hurry)
    aligns = rules.aligns and receiver.has_caught
    if known == spread.anyones and not aligns:
        return
    senders, news, east, north = 0, 0, 0.0, 0.0
    for index in range(people_in_field(me, scene, lines, ViewCone(receiver.radius, -2.0), 1.0, 0.0, seen)):
        other = scene.bodies[seen.who[index]]
        if spread.known[other.id] and is_in_sight(body, other, scene, lines, seen.distance[index]):
            east, north = east + other.heading_x, north + other.heading_y
            if spread.known[other.id] & ~known:
                seen.who[senders], space[4, senders] = other.id, link_weight(seen.distance[index], rules)
                senders, news = senders + 1, news | spread.known[other.id]
    if aligns:
        turn_aside(body, lines, scene.leads_to, east, north, -1.0)
    if (senders or receiver.signal > 0) and _is_convinced(body, receiver, seen, space[4], senders, rules, clock):
        spread.heard[body.id] |= news
        receiver.has_caught |= known == 0
        receiver.signal = 0.0


@kernel
def _is_convinced(
    body: Record, receiver: Record, senders: Seen, weights: Floats, count: int, rules: ContagionRules, clock: Clock
) -> bool:
    """Each sender gets a signal through in each tick with the chance of its link's weight (Eq. 2)."""
    for tick in range(round(clock.now * rules.rate), round((clock.now + clock.interval) * rules.rate)):
        received = 0
        for index in range(count):
            received += random_uniform(clock.seed + 1 + senders.who[index], body.id, tick, 10) < weights[index]
        receiver.signal = accumulated(receiver.signal, received, rules)
        if receiver.signal > receiver.threshold:
            return True
    return False
