"""Named populations, pre-movement times and occupant loads, from the figures in people.toml and codes/."""

import math
import tomllib
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from exeunt.errors import did_you_mean
from exeunt.scenario.building_code import CODES, read_code
from exeunt.scenario.keys import InAnyCase
from exeunt.scenario.values import Delay, NotNegative, Quantity, Table, Word

_FIGURES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_Z_99 = 2.32635
"""The 99th percentile of the standard normal distribution."""
VEHICLE = "vehicle"


class Population(Table):
    """A kind of occupant. Speeds are in m/s, `radius` in metres, and `build` is a fraction of an adult's radius."""

    speed: Quantity | None = None
    radius: Quantity | None = None
    build: float = 1.0
    speed_down: Quantity | None = None
    speed_up: Quantity | None = None
    uses_stairs: bool = True


POPULATIONS = {name: Population(**figures) for name, figures in _FIGURES["populations"].items()}
STAIR_SHARES: dict[str, float] = _FIGURES["stairs"]
"""Default speeds along a stair as fractions of the level speed, and the further factor for a stopped escalator."""
_LOADS = {name: read_code(name).load.area_per_person for name in CODES}
AREA_PER_PERSON = {use: {name: _LOADS[name][use] for name in CODES if use in _LOADS[name]} for use in _LOADS["ibc"]}
"""Occupant load factors in m² per person, by use and then by code."""
UNOCCUPIED = ("circulation", "sanitary", "shaft", "outdoor")
"""Uses with no occupant load of their own: whoever is there is counted in another room."""


def shares_of(mixture: dict[str, float]) -> dict[str, float]:
    """Return each single population's share, summing to 1, in a mixture that may name other mixtures."""
    shares: Counter[str] = Counter()
    for name, weight in mixture.items():
        parts = _FIGURES["mixtures"].get(name, {name: 1})
        shares.update({part: weight / sum(mixture.values()) * n / sum(parts.values()) for part, n in parts.items()})
    return dict(shares)


def _one_of(name: Any, choices: Collection[str], kind: str) -> str:
    if not isinstance(name, str) or name not in choices:
        raise ValueError(f'"{name}" is not {kind}.{did_you_mean(str(name), choices)} Choose from {", ".join(choices)}')
    return name


def _a_mixture(mixture: dict[str, float]) -> dict[str, float]:
    for name in mixture:
        _one_of(name, [*POPULATIONS, *_FIGURES["mixtures"]], "a population")
    if not sum(mixture.values()):
        raise ValueError("needs a share above 0, as in { adults = 0.8, elderly = 0.2 }")
    return mixture


def _named_delay(given: Any) -> Any:
    """Replace a named response, or a PD 7974-6 occupancy and management level, by its distribution in seconds."""
    if isinstance(given, str):
        if given not in _FIGURES["responses"]:
            raise ValueError(
                f'"{given}" is not a time. Give seconds, a distribution, {" or ".join(_FIGURES["responses"])}, '
                'or { occupancy = "office", management = "M1" }'
            )
        return _FIGURES["responses"][given]
    if not (isinstance(given, dict) and given.keys() & {"occupancy", "management"}):
        return given
    rest = dict(given)
    occupancies = _FIGURES["occupancies"] | {
        row["class"]: row for row in _FIGURES["occupancies"].values() if "class" in row
    }
    occupancy = _one_of(rest.pop("occupancy", ""), occupancies, "an occupancy")
    management = _one_of(rest.pop("management", ""), ("M1", "M2", "M3"), "a level of management")
    if management not in occupancies[occupancy]:
        raise ValueError(f"PD 7974-6 gives no range for {occupancy} with {management}. Give your own distribution")
    first, last = (math.log(60 * minutes) for minutes in occupancies[occupancy][management])
    return {"lognormal": [(first + last) / 2, (last - first) / (2 * _Z_99)], **rest}


Mixture = Annotated[
    dict[str, NotNegative],
    BeforeValidator(lambda given: {given: 1.0} if isinstance(given, str) else given),
    InAnyCase,
    AfterValidator(_a_mixture),
]
"""Populations with their relative shares, or the name of just one."""
Premovement = Annotated[Delay, BeforeValidator(_named_delay)]
"""A pre-movement time in seconds: a number, a distribution or a named one."""
Use = Annotated[Word, AfterValidator(lambda name: _one_of(name, AREA_PER_PERSON, "a use"))]
RoomUse = Annotated[Word, AfterValidator(lambda name: _one_of(name, [*AREA_PER_PERSON, *UNOCCUPIED], "a use"))]
