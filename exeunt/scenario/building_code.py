"""A building code's limits on the ways out, as its data file gives them. docs/codes.md describes the keys."""

import math
from pathlib import Path
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from exeunt.limits import MOST_TOML_BYTES
from exeunt.scenario.checking import checked, tables_in
from exeunt.scenario.keys import InAnyCase
from exeunt.scenario.paths import check_file, located
from exeunt.scenario.values import Count, NotNegative, Number, Positive, Share, Table, Word

CODES = ("ibc", "adb")
TOLERANCE = 5e-4
"""Widths are compared to the millimetre."""


class Protection(NamedTuple):
    sprinklered: bool = False
    voice_alarm: bool = False


class Limit(Table):
    plain: Positive
    sprinklered: Positive | None = None
    voice_alarm: Positive | None = None
    """With sprinklers as well."""

    def under(self, protection: Protection) -> float:
        relaxed = (protection.voice_alarm and self.voice_alarm) or self.sprinklered
        return (protection.sprinklered and relaxed) or self.plain


class Rule(Table):
    clause: str


class Load(Rule):
    area_per_person: Annotated[dict[str, Positive], InAnyCase]


class SingleDirection(Rule):
    angle: Annotated[Number, Field(ge=10, le=170)]


class Exits(Rule):
    most_people: list[Count]
    single_stair_is_exception: bool = False


class Separation(Rule):
    share_of_diagonal: Limit


class ExitLoss(Rule):
    share_left: Share


class Widths(Rule):
    least_width_clause: str
    least_width: list[tuple[Count, Positive]]
    """From so many people on, so many metres."""
    width_per_person: Limit | None = None
    capacities: list[tuple[Positive, Count]] = Field(default_factory=list)

    def least_for(self, people: float) -> float:
        return max((width for start, width in self.least_width if people >= start), default=0.0)

    def capacity(self, width: float, protection: Protection) -> int:
        """By the table where there is one, and by the width for each person beyond its end."""
        width += TOLERANCE
        by_width = math.floor(width / self.width_per_person.under(protection)) if self.width_per_person else 0
        if not self.capacities:
            return by_width
        (narrowest, fewest), (widest, most) = min(self.capacities), max(self.capacities)
        if width >= widest:
            return max(most, by_width)
        # One that is under the least width is reported for that, and not a second time as carrying nobody.
        return max((n for least, n in self.capacities if width >= least), default=int(fewest * width / narrowest))


class AllStoreys(Table):
    """A stair's capacity for everyone from all the storeys that it serves."""

    per_metre: Positive
    per_metre_and_storey: NotNegative
    unused_width: NotNegative
    from_width: NotNegative
    narrower: list[tuple[Positive, Count, Count]] = Field(default_factory=list)
    discount: bool

    def capacity(self, width: float, storeys: int) -> int:
        if (width := width + TOLERANCE) >= self.from_width:
            per_storey = self.per_metre_and_storey * (width - self.unused_width)
            return math.floor(self.per_metre * width + per_storey * (storeys - 1))
        return max((first + more * (storeys - 1) for least, first, more in self.narrower if width >= least), default=0)


class Stairs(Widths):
    all_storeys: AllStoreys | None = None


class FewPeople(Table):
    most: Count
    single_direction: Positive


class Occupancy(Table):
    title: str
    also: list[str] = Field(default_factory=list)
    uses: list[Word] = Field(default_factory=list)
    needs_sprinklers: bool = False
    voice_alarm_counts: bool = True
    travel: Limit | None = None
    single_direction: Limit | None = None
    few_people: FewPeople | None = None
    most_for_one_exit: Count


class Code(Table):
    title: str
    not_checked: list[str] = Field(default_factory=list)
    load: Load
    travel: Rule
    single_direction: SingleDirection
    exits: Exits
    separation: Separation | None = None
    exit_loss: ExitLoss | None = None
    doors: Widths
    stairs: Stairs
    occupancies: Annotated[dict[str, Occupancy], Field(min_length=1)]

    @model_validator(mode="after")
    def _has_capacities(self) -> Self:
        if not (self.doors.width_per_person or self.doors.capacities):
            raise ValueError("doors: needs width_per_person or capacities")
        if not (self.stairs.width_per_person or self.stairs.capacities or self.stairs.all_storeys):
            raise ValueError("stairs: needs width_per_person, capacities or all_storeys")
        return self


def located_code(name: str, folder: Path) -> str:
    """One of ours by its name in any letter case, or else a file's whole path."""
    return name.casefold() if name.casefold() in CODES else str(located(name, folder))


def path_of_code(name: str) -> Path:
    return Path(__file__).with_name("codes") / f"{name}.toml" if name in CODES else Path(name)


def read_code(name: str) -> Code:
    path = path_of_code(name)
    advice = f"Give {' or '.join(CODES)}, or a file of your own made from a copy of {path_of_code(CODES[0])}."
    check_file(path, MOST_TOML_BYTES, advice, what="code")
    return checked(Code, tables_in(path, Code), str(path))
