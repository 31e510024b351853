"""Work, heart rate and the fatigue that caps speed (Xu et al. 2020, Eqs. 1–10, 21 and 31). See docs/models/panic.md."""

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

_EXERTION = np.dtype(
    [
        *((name, "f8") for name in ("weight", "work", "level_speed", "rising_speed")),
        ("reserve", "f8"),  # how many times their free speed they can go when fresh
        ("tires", "?"),
    ],
    align=True,
)
"""By id: weight in kg, work so far in joules, and the level and upward speeds at the last decision in m/s."""
_GRAVITY, _FRICTION = 9.81, 0.58
"""The acceleration of gravity in m/s², and the coefficient of friction with the floor."""
_JOULES = np.array([20154.0, 40279.6713, 81121.0042, 166258.892, 181569.609])
"""The work at which a person drops to the next share of their top speed in `_STRENGTHS` (Table II)."""
_STRENGTHS = np.array([1.0, 0.9985, 0.8942, 0.758, 0.6982, 0.6572])
_MINUTE = 60


class FatigueBehaviour(Behaviour):
    """Counts everyone's work and heart rate, as panic may need them. Only those who have the behaviour tire."""

    def __init__(self, table: Fatigue, setup: Setup) -> None:
        people, random, building = setup.people, setup.random, setup.domain.building
        self.exertions = np.zeros(len(people), _EXERTION)
        self._is_person = people["population"] != VEHICLE.encode()
        self.exertions["weight"] = table.weight.quantiles(random.random(len(people)))
        self.exertions["reserve"], self.exertions["tires"] = 1.0, setup.chosen & self._is_person
        self._ages = table.age.quantiles(random.random(len(people)))
        self._is_woman = random.random(len(people)) < table.women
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
        """Add the work since the last decision and cap desired speeds. Update heart rates once a second."""
        scene, clock = context.scene, context.clock
        _tire(scene.bodies, self.exertions, self._sines, clock.interval)
        if len(scene.bodies) and clock.now + 1e-6 >= len(self._rows):
            is_inside, work = scene.row_of != NOWHERE, self.exertions["work"]
            self._last_minute[len(self._rows) % _MINUTE] = work - self._work_before
            self._work_before, self.heart_rates = work.copy(), self._heart_rates()
            ids = np.flatnonzero(is_inside & self._is_person)
            self._peak_rates[ids] = np.fmax(self._peak_rates[ids], self.heart_rates[ids])
            self._history.add(clock.now, ids, work=work[ids], heart_rate=self.heart_rates[ids])
            means = (values[ids].mean() if len(ids) else np.nan for values in (work, self.heart_rates))
            self._rows.append((clock.now, *means))

    def _heart_rates(self) -> Values:
        rates = heart_rate(self._last_minute.sum(axis=0) / 1000, self.exertions["weight"], self._ages, self._is_woman)
        return np.where(self._is_person, rates, np.nan)

    def measure(self) -> Measure:
        """Return work in joules and heart rates in beats a minute, by person and over time."""
        work = np.where(self._is_person, self.exertions["work"], np.nan)
        own = {"woman": self._is_woman, "age": self._ages, "weight": self.exertions["weight"]}
        tables = {
            "people": table_of(id=np.arange(len(work)), **own, work=work, peak_heart_rate=self._peak_rates),
            "curve": curve_of(self._rows, "work", "heart_rate"),
            "history": self._history.table("work", "heart_rate"),
        }
        return Measure({"work": mean_of(work), "peak_heart_rate": mean_of(self._peak_rates)}, tables)


def heart_rate(kilojoules: Values, weight: Values, age: Values, is_woman: NDArray[np.bool_]) -> Values:
    """Return beats a minute, from the work of the last minute, weight in kg and age in years (Eq. 21)."""
    return np.where(
        is_woman,
        45.6221 + 2.2361 * kilojoules + 0.2824 * weight - 0.1655 * age,
        87.3306 + 1.5850 * kilojoules - 0.3151 * weight - 0.3197 * age,
    )


@kernel
def horizontal_work(speed: float, before: float, top_speed: float, weight: float, seconds: float) -> float:
    """Return the joules to go from `before` to `speed`, in m/s, against friction (Eqs. 5–8). Braking returns none."""
    effort = min(speed / top_speed, 1.0)
    friction = (0.6 - 0.2 * effort) * _FRICTION * weight * _GRAVITY * (1.5 + 0.5 * effort)
    return max(((speed * speed - before * before) * weight + friction * (speed + before) * seconds) / 2, 0.0)


@kernel
def vertical_work(speed: float, before: float, weight: float, seconds: float) -> float:
    """Return the joules to climb, from the upward speeds in m/s (Eq. 10). Descending takes none, and returns none."""
    speed, before = max(speed, 0.0), max(before, 0.0)
    return max(((speed * speed - before * before) * weight + (speed + before) * weight * _GRAVITY * seconds) / 2, 0.0)


@kernel
def strength_left(work: float) -> float:
    """Return the share of their top speed that someone still has after `work` joules (Table II)."""
    row = 0
    for joules in _JOULES:
        row += work > joules
    return float(_STRENGTHS[row])


@kernel
def _tire(bodies: Records, exertions: Records, sines: Values, interval: float) -> None:
    """Add each person's work and cap their desired speed. `sines` has the sine of each surface's slope."""
    for body in bodies:
        if body.state != INSIDE:
            continue
        exertion, sine = exertions[body.id], sines[body.surface]
        # Every strip descends to the east.
        level, rising = math.sqrt(body.vx**2 * (1 - sine * sine) + body.vy**2), -body.vx * sine
        exertion.work += horizontal_work(
            level, exertion.level_speed, exertion.reserve * body.speed_level, exertion.weight, interval
        )
        exertion.work += vertical_work(rising, exertion.rising_speed, exertion.weight, interval)
        exertion.level_speed, exertion.rising_speed = level, rising
        if exertion.tires:
            top = max(body.desired_speed, body.speed * (exertion.reserve if body.stair_speed_share == 0 else 1.0))
            body.desired_speed = min(body.desired_speed, strength_left(exertion.work) * top)
