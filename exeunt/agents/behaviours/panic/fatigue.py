"""Work, heart rate and the fatigue that caps speed (Xu et al. 2020, Eqs. 1–10, 21 and 31). See docs/panic.md."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.behaviour import Behaviour, Setup
from exeunt.agents.measuring.histories import PersonHistory
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.step_context import StepContext
from exeunt.compiling import kernel
from exeunt.fields.lines import Records
from exeunt.measures import Measure, curve_of, mean_of, table_of
from exeunt.scenario.behaviours import Fatigue
from exeunt.scenario.people import VEHICLE

Values = NDArray[np.float64]

_WORKER = np.dtype(
    [
        *((name, "f8") for name in ("weight", "work", "level_speed", "rising_speed")),
        ("reserve", "f8"),  # how many times their free speed they can go when fresh
        ("tires", "?"),
    ],
    align=True,
)
_GRAVITY, _GRIP = 9.81, 0.58
_JOULES = np.array([20154.0, 40279.6713, 81121.0042, 166258.892, 181569.609])
_STRENGTHS = np.array([1.0, 0.9985, 0.8942, 0.758, 0.6982, 0.6572])
_MINUTE = 60


class FatigueBehaviour(Behaviour):
    """Everyone's work is counted, as panic may need it. Only the chosen tire."""

    def __init__(self, table: Fatigue, setup: Setup) -> None:
        people, random, building = setup.people, setup.random, setup.domain.building
        self.workers = np.zeros(len(people), _WORKER)
        self._is_person = people["population"] != VEHICLE.encode()
        self.workers["weight"] = table.weight.quantiles(random.random(len(people)))
        self.workers["reserve"], self.workers["tires"] = 1.0, setup.chosen & self._is_person
        self._ages, self._is_woman = (
            table.age.quantiles(random.random(len(people))),
            random.random(len(people)) < table.women,
        )
        heights = [
            building.storeys[s.top.storey].elevation - building.storeys[s.bottom.storey].elevation
            for s in building.stairs
        ]
        sines = [min(height / stair.length, 1.0) for height, stair in zip(heights, building.stairs, strict=True)]
        self._sines = np.array([0.0] * len(building.storeys) + sines)
        self._history, self._rows = PersonHistory(), list[tuple[float, ...]]()
        self._work_before, self._peak_rates = np.zeros(len(people)), np.full(len(people), np.nan)
        self._last_minute = np.zeros((_MINUTE, len(people)))
        self.calm_rates = self.heart_rates = self._heart_rates()

    def adjust(self, context: StepContext) -> None:
        scene, clock = context.scene, context.clock
        _tire(scene.bodies, self.workers, self._sines, clock.interval)
        if len(scene.bodies) and clock.now + 1e-6 >= len(self._rows):
            is_inside, work = scene.row_of != NOWHERE, self.workers["work"]
            self._last_minute[len(self._rows) % _MINUTE] = work - self._work_before
            self._work_before, self.heart_rates = work.copy(), self._heart_rates()
            ids = np.flatnonzero(is_inside & self._is_person)
            self._peak_rates[ids] = np.fmax(self._peak_rates[ids], self.heart_rates[ids])
            self._history.add(clock.now, ids, work=work[ids], heart_rate=self.heart_rates[ids])
            means = (values[ids].mean() if len(ids) else np.nan for values in (work, self.heart_rates))
            self._rows.append((clock.now, *means))

    def _heart_rates(self) -> Values:
        rates = heart_rate(self._last_minute.sum(axis=0) / 1000, self.workers["weight"], self._ages, self._is_woman)
        return np.where(self._is_person, rates, np.nan)

    def measure(self) -> Measure:
        work = np.where(self._is_person, self.workers["work"], np.nan)
        own = {"woman": self._is_woman, "age": self._ages, "weight": self.workers["weight"]}
        tables = {
            "people": table_of(id=np.arange(len(work)), **own, work=work, peak_heart_rate=self._peak_rates),
            "curve": curve_of(self._rows, "work", "heart_rate"),
            "history": self._history.table("work", "heart_rate"),
        }
        return Measure({"work": mean_of(work), "peak_heart_rate": mean_of(self._peak_rates)}, tables)


def heart_rate(kilojoules: Values, weight: Values, age: Values, is_woman: NDArray[np.bool_]) -> Values:
    """Beats a minute, from the work of the last minute (Eq. 21)."""
    return np.where(
        is_woman,
        45.6221 + 2.2361 * kilojoules + 0.2824 * weight - 0.1655 * age,
        87.3306 + 1.5850 * kilojoules - 0.3151 * weight - 0.3197 * age,
    )


@kernel
def horizontal_work(speed: float, before: float, top_speed: float, weight: float, seconds: float) -> float:
    """Joules, to go from one speed to the other against friction (Eqs. 5–8). Braking gives none back."""
    effort = min(speed / top_speed, 1.0)
    friction = (0.6 - 0.2 * effort) * _GRIP * weight * _GRAVITY * (1.5 + 0.5 * effort)
    return max(((speed * speed - before * before) * weight + friction * (speed + before) * seconds) / 2, 0.0)


@kernel
def vertical_work(speed: float, before: float, weight: float, seconds: float) -> float:
    """Joules, from the speeds upwards (Eq. 10). Descending takes none, and gives none back."""
    speed, before = max(speed, 0.0), max(before, 0.0)
    return max(((speed * speed - before * before) * weight + (speed + before) * weight * _GRAVITY * seconds) / 2, 0.0)


@kernel
def strength_left(work: float) -> float:
    """The share of their top speed that someone still has (Table II)."""
    row = 0
    for joules in _JOULES:
        row += work > joules
    return float(_STRENGTHS[row])


@kernel
def _tire(bodies: Records, workers: Records, sines: Values, interval: float) -> None:
    for body in bodies:
        if body.state != INSIDE:
            continue
        worker, sine = workers[body.id], sines[body.surface]
        # Every strip descends to the east.
        level, rising = math.sqrt(body.vx**2 * (1 - sine * sine) + body.vy**2), -body.vx * sine
        worker.work += horizontal_work(
            level, worker.level_speed, worker.reserve * body.speed_level, worker.weight, interval
        )
        worker.work += vertical_work(rising, worker.rising_speed, worker.weight, interval)
        worker.level_speed, worker.rising_speed = level, rising
        if worker.tires:
            top = max(body.desired_speed, body.speed * (worker.reserve if body.stair_speed_share == 0 else 1.0))
            body.desired_speed = min(body.desired_speed, strength_left(worker.work) * top)
