"""Behavioural contagion (Wu and Yi 2025): news spreads as signals that add up to a threshold.

docs/models/contagion.md describes it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.behaviour import Behaviour, Setup, hurry, turn_aside
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.perception.vision import Floats, ViewCone, is_in_sight, people_in_cone, seen_in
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
"""By id: the metres within which they receive signals, their threshold, and the signal accumulated so far."""


class ContagionRules(NamedTuple):
    """The parameters of `[contagion]` that the kernels need. `intercept` and `slope` are those of Eq. 1."""

    intercept: float
    slope: float
    """Per unit of the natural logarithm of the distance in metres."""
    rate: float
    """Ticks a second."""
    signal_size: float
    decay: float
    """The share of the accumulated signal that is lost in a second."""
    hurry: float
    """The speed of those who have news, as a multiple of the free speed."""
    aligns: bool
    """Whether the infected take the mean heading of their informed neighbours."""


class _ContagionState(NamedTuple):
    """The arrays that the kernels work on. `heard` and `known` have a bit for each piece of news, by id."""

    receivers: Records
    heard: NDArray[np.int64]
    known: NDArray[np.int64]
    all_news: int
    """The bits of all the news that anyone inside knows."""


def rules_of(table: Contagion) -> ContagionRules:
    """Return the scenario's table in the form that the kernels take."""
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
    """Passes news of blockages and hazards from person to person."""

    def __init__(self, table: Contagion, setup: Setup) -> None:
        self._news, self._rules = setup.router.news, rules_of(table)
        self._receivers = np.zeros(len(setup.people), _RECEIVER)
        self._receivers["can_catch"] = setup.chosen
        for name, quantity in zip(("radius", "threshold"), table.senses(), strict=True):
            self._receivers[name] = quantity.quantiles(setup.random.random(len(setup.people)))

    def adjust(self, context: StepContext) -> None:
        """Send signals from those who have news to their neighbours, and hurry those who have it."""
        _, scene, lines, clock, _, threads = context
        is_inside, known = scene.row_of != NOWHERE, self._news.known
        all_news = int(np.bitwise_or.reduce(known[is_inside]))
        # Once all know, all are back to normal. With nobody in the scene, this is the call that compiles the kernel.
        if (known[is_inside & self._receivers["can_catch"]] != all_news).any() or not len(scene.bodies):
            state = _ContagionState(self._receivers, self._news.heard, known, all_news)
            _pass_on_news(scene, lines, state, self._rules, clock, len(scene.bodies), threads)

    def measure(self) -> Measure:
        """Return the share infected, and each person's radius (m), threshold and time of onset (s)."""
        receivers, news = self._receivers, self._news.measure()
        columns = {name: receivers[name] for name in ("radius", "threshold")}
        table = table_of(
            id=np.arange(len(receivers)), **columns, infected=receivers["has_caught"], onset=self._news.onsets
        )
        return Measure({"infection_ratio": float(receivers["has_caught"].mean())} | news.figures, {"people": table})


@kernel
def link_weight(distance: float, rules: ContagionRules) -> float:
    """Return the probability of responding to a neighbour `distance` metres away (Eq. 1)."""
    return 1.0 / (1.0 + math.exp(-rules.intercept - rules.slope * math.log(distance)))


@kernel
def accumulated_signal(signal: float, received: int, rules: ContagionRules) -> float:
    """Return the accumulated signal after one tick of 1 / `rate` seconds, in which `received` signals came (Eq. 4)."""
    return (1 - rules.decay / rules.rate) * signal + rules.signal_size * received


@parallel_kernel
def _pass_on_news(
    scene: Scene, lines: Lines, state: _ContagionState, rules: ContagionRules, clock: Clock, rows: int, threads: int
) -> None:
    for thread in prange(threads):
        scratch = np.empty((5, rows + 1), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _receive_signals(me, scene, lines, state, rules, clock, scratch)


@kernel
def _receive_signals(
    me: int, scene: Scene, lines: Lines, state: _ContagionState, rules: ContagionRules, clock: Clock, scratch: Floats
) -> None:
    body, seen = scene.bodies[me], seen_in(scratch)
    receiver, known = state.receivers[body.id], state.known[body.id]
    if body.state != INSIDE or not receiver.can_catch:
        return
    if known:
        hurry(body, rules.hurry)
    aligns = rules.aligns and receiver.has_caught
    if known == state.all_news and not aligns:
        return
    senders, news, east, north = 0, 0, 0.0, 0.0
    for index in range(people_in_cone(me, scene, lines, ViewCone(receiver.radius, -2.0), 1.0, 0.0, seen)):
        other = scene.bodies[seen.who[index]]
        if state.known[other.id] and is_in_sight(body, other, scene, lines, seen.distance[index]):
            east, north = east + other.heading_x, north + other.heading_y
            if state.known[other.id] & ~known:
                seen.who[senders], scratch[4, senders] = other.id, link_weight(seen.distance[index], rules)
                senders, news = senders + 1, news | state.known[other.id]
    if aligns:
        turn_aside(body, lines, scene.leads_to, east, north, -1.0)
    if (senders or receiver.signal > 0) and _reaches_threshold(body, receiver, seen, scratch[4], senders, rules, clock):
        state.heard[body.id] |= news
        receiver.has_caught |= known == 0
        receiver.signal = 0.0


@kernel
def _reaches_threshold(
    body: Record, receiver: Record, senders: Seen, weights: Floats, count: int, rules: ContagionRules, clock: Clock
) -> bool:
    """Accumulate the signals of one decision's ticks, and return whether they pass the receiver's threshold.

    In each tick, a sender's signal arrives with a probability equal to its link's weight (Eq. 2).
    """
    for tick in range(round(clock.now * rules.rate), round((clock.now + clock.interval) * rules.rate)):
        received = 0
        for index in range(count):
            received += random_uniform(clock.seed + 1 + senders.who[index], body.id, tick, 10) < weights[index]
        receiver.signal = accumulated_signal(receiver.signal, received, rules)
        if receiver.signal > receiver.threshold:
            return True
    return False
