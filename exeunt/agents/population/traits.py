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
    """The exits and stairs that someone tries first."""

    exits: frozenset[int]
    """Gate numbers. An empty set stands for any exit."""
    stair: str | None = None
    """The name of the stair to take, or None for any."""
    uses_stairs: bool = True


def generator_for(trait: str, seed: int, group: int) -> np.random.Generator:
    """Return the random generator for one trait of one group, so that changing one leaves the others as they were."""
    return np.random.default_rng([seed, group + 1, _TRAITS.index(trait)])


def draw_traits(members: Records, group: People | Source, calibration: Calibration, seed: int, number: int) -> None:
    """Draw the population, speeds, radius and start of the group `number` into `members`, its `PERSON` rows."""
    draws = {trait: generator_for(trait, seed, number).random(len(members)) for trait in _TRAITS[:4]}
    shares = shares_of(group.population or {"adults": 1.0})
    names = np.repeat(list(shares), quotas_of(list(shares.values()), len(members)))[draws["population"].argsort()]
    members["population"] = names
    for name in shares:
        these, population = names == name, POPULATIONS[name]
        speed = group.speed or population.speed or calibration.speed
        radius = group.radius or population.radius or Quantity(value=round(population.build * calibration.radius, 3))
        members["speed"][these] = speed.quantiles(draws["speed"][these])
        members["radius"][these] = radius.quantiles(draws["radius"][these])
        for column in ("speed_down", "speed_up"):
            # The same draw, as whoever is fast on the level is fast on stairs.
            given = getattr(group, column) or (None if group.speed else getattr(population, column))
            usual = STAIR_SHARES[column] * members["speed"][these]
            members[column][these] = given.quantiles(draws["speed"][these]) if given else usual
        members["uses_stairs"][these] = population.uses_stairs if group.uses_stairs is None else group.uses_stairs
    members["quickest"] = group.route == "quickest"
    if isinstance(group, Source):
        members["from_source"] = True
        members["entry_time"] = group.start + np.arange(len(members)) / group.rate if group.rate else group.times
    elif group.premovement:
        members["premovement"] = group.premovement.quantiles(draws["premovement"])


def draw_exit_preferences(
    count: int, group: Group, exits: Sequence[str], random: np.random.Generator, where: str
) -> tuple[list[frozenset[int]], NDArray[np.intp]]:
    """Return the distinct sets of exits that members make for, and each member's index. An empty set means any."""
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
    """Split `total` into whole numbers in these shares, by largest remainder, so that every run has the same mix."""
    exact = np.array(shares) * total
    quotas: NDArray[np.intp] = np.floor(exact + 1e-9).astype(np.intp)
    quotas[np.argsort(quotas - exact, kind="stable")[: total - quotas.sum()]] += 1
    return quotas
