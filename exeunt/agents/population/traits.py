"""Drawing what the members of a group are like: their population, speed, size, delay and the exits they know."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from exeunt.agents.calibration import Calibration
from exeunt.errors import SettingError, did_you_mean
from exeunt.fields.lines import Records
from exeunt.scenario.people import POPULATIONS, STAIR_SHARES, shares_of
from exeunt.scenario.settings import Group, People, Source
from exeunt.scenario.values import Quantity

_TRAITS = ("speed", "radius", "premovement", "population", "familiar", "entry")


class ExitPreference(NamedTuple):
    exits: frozenset[int]
    """An empty set stands for any."""
    stair: str | None = None
    uses_stairs: bool = True


def stream_for(trait: str, seed: int, group: int) -> np.random.Generator:
    """Each trait of each group has its own random numbers, so that changing one leaves the others as they were."""
    return np.random.default_rng([seed, group + 1, _TRAITS.index(trait)])


def draw_traits(members: Records, group: People | Source, calibration: Calibration, seed: int, number: int) -> None:
    """Fill in these rows of the table of occupants."""
    luck = {trait: stream_for(trait, seed, number).random(len(members)) for trait in _TRAITS[:4]}
    shares = shares_of(group.population or {"adults": 1.0})
    names = np.repeat(list(shares), quotas_of(list(shares.values()), len(members)))[luck["population"].argsort()]
    members["population"] = names
    for name in shares:
        these, population = names == name, POPULATIONS[name]
        speed = group.speed or population.speed or calibration.speed
        radius = group.radius or population.radius or Quantity(value=round(population.build * calibration.radius, 3))
        members["speed"][these] = speed.quantiles(luck["speed"][these])
        members["radius"][these] = radius.quantiles(luck["radius"][these])
        for way in ("speed_down", "speed_up"):
            # The same luck, as whoever is fast on the level is fast on stairs.
            given = getattr(group, way) or (None if group.speed else getattr(population, way))
            usual = STAIR_SHARES[way] * members["speed"][these]
            members[way][these] = given.quantiles(luck["speed"][these]) if given else usual
        members["uses_stairs"][these] = population.uses_stairs if group.uses_stairs is None else group.uses_stairs
    members["quickest"] = group.route == "quickest"
    if isinstance(group, Source):
        members["from_source"] = True
        members["entry_time"] = group.start + np.arange(len(members)) / group.rate
    elif group.premovement:
        members["premovement"] = group.premovement.quantiles(luck["premovement"])


def draw_exit_preferences(
    count: int, group: Group, exits: Sequence[str], random: np.random.Generator, where: str
) -> tuple[list[frozenset[int]], NDArray[np.intp]]:
    """The sets of exits that members make for, and which set each has. An empty set stands for any exit."""
    key, chances = ("exit", {group.exit: 1.0}) if group.exit else ("familiar", group.familiar or {})
    for name in chances:
        if name not in exits:
            raise SettingError(
                f'{where}.{key}: there is no exit "{name}".{did_you_mean(name, exits)} '
                f"The exits are {', '.join(exits)}."
            )
    if not chances:
        return [frozenset()], np.zeros(count, np.intp)
    numbers = np.array([exits.index(name) for name in chances])
    sets, which = np.unique(random.random((count, len(chances))) < list(chances.values()), axis=0, return_inverse=True)
    return [frozenset(numbers[known].tolist()) for known in sets], which.ravel()


def quotas_of(shares: ArrayLike, total: int) -> NDArray[np.intp]:
    """Whole numbers in these shares, by largest remainder, so that every run has the same mixture."""
    exact = np.array(shares) * total
    quotas: NDArray[np.intp] = np.floor(exact + 1e-9).astype(np.intp)
    quotas[np.argsort(quotas - exact, kind="stable")[: total - quotas.sum()]] += 1
    return quotas
