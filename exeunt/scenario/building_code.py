"""A building code's limits on the ways out, as its data file gives them. docs/reference/codes.md describes the keys."""

import math
from pathlib import Path
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from exeunt.limits import MOST_TOML_BYTES
from exeunt.scenario.checking import checked, tables_in
from exeunt.scenario.input_files import check_file, resolve_path
from exeunt.scenario.keys import InAnyCase
from exeunt.scenario.values import Count, NotNegative, Number, Positive, Share, Table, Word

CODES = ("ibc", "adb")
"""The names of the built-in codes: the International Building Code and Approved Document B."""
TOLERANCE = 5e-4
"""Half a millimetre, in metres, so that widths are compared to the millimetre."""


class Protection(NamedTuple):
    """The building's fire protection systems, which may relax a limit."""

    sprinklered: bool = False
    voice_alarm: bool = False


class Limit(Table):
    """A code's figure without sprinklers (`plain`), and its relaxed values with fire protection."""

    plain: Positive
    sprinklered: Positive | None = None
    voice_alarm: Positive | None = None
    """The figure with both a voice alarm and sprinklers."""

    def under(self, protection: Protection) -> float:
        """Return the figure that applies with this fire protection."""
        relaxed = (protection.voice_alarm and self.voice_alarm) or self.sprinklered
        return (protection.sprinklered and relaxed) or self.plain


class Rule(Table):
    """A requirement, with the clause of the code that findings cite."""

    clause: str


class Load(Rule):
    """The occupant load factors, in m² per person, by room use."""

    area_per_person: Annotated[dict[str, Positive], InAnyCase]


class SingleDirection(Rule):
    """Two escape routes count as alternatives if they diverge by at least `angle` degrees."""

    angle: Annotated[Number, Field(ge=10, le=170)]


class Exits(Rule):
    """The number of exits required. `most_people` gives the greatest load for two exits, for three, and so on."""

    most_people: list[Count]
    single_stair_is_exception: bool = False


class Separation(Rule):
    """The least distance between exits, as a fraction of the diagonal of the area that they serve."""

    share_of_diagonal: Limit


class ExitLoss(Rule):
    """The fraction of the occupants that the other exits must carry when one is lost."""

    share_left: Share


class Widths(Rule):
    """The least widths and the capacities of doors or stairs. Widths are in metres."""

    least_width_clause: str
    least_width: list[tuple[Count, Positive]]
    """Rows of (number of people from which it applies, least width in metres)."""
    width_per_person: Limit | None = None
    capacities: list[tuple[Positive, Count]] = Field(default_factory=list)
    """Rows of (width in metres, capacity in persons)."""

    def least_for(self, people: float) -> float:
        """Return the least width allowed for this many people, in metres."""
        return max((width for start, width in self.least_width if people >= start), default=0.0)

    def capacity(self, width: float, protection: Protection) -> int:
        """Return the capacity in persons of `width` metres: from the table, and by width per person beyond its end."""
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
    """The formula for a stair's capacity when all the storeys that it serves evacuate at once."""

    per_metre: Positive
    per_metre_and_storey: NotNegative
    unused_width: NotNegative
    from_width: NotNegative
    narrower: list[tuple[Positive, Count, Count]] = Field(default_factory=list)
    """For stairs under `from_width`: rows of (width in metres, persons, more persons for each further storey)."""
    discount: bool

    def capacity(self, width: float, storeys: int) -> int:
        """Return the capacity in persons of a stair `width` metres wide that serves this many storeys."""
        if (width := width + TOLERANCE) >= self.from_width:
            per_storey = self.per_metre_and_storey * (width - self.unused_width)
            return math.floor(self.per_metre * width + per_storey * (storeys - 1))
        return max((first + more * (storeys - 1) for least, first, more in self.narrower if width >= least), default=0)


class Stairs(Widths):
    """The width rules for stairs, with an optional formula for simultaneous evacuation."""

    all_storeys: AllStoreys | None = None


class FewPeople(Table):
    """A longer limit on travel in a single direction, in metres, where no more than `most` people depend on it."""

    most: Count
    single_direction: Positive


class Occupancy(Table):
    """The limits for one class of occupancy. Travel distances are in metres."""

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
    """A building code's data file: its rules, and the limits for each occupancy."""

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
    """Return a built-in code's name in lower case, or else the full path of a code file, starting at `folder`."""
    return name.casefold() if name.casefold() in CODES else str(resolve_path(name, folder))


def path_of_code(name: str) -> Path:
    """Return the data file for a built-in code's name. Any other name is taken as a path."""
    return Path(__file__).with_name("codes") / f"{name}.toml" if name in CODES else Path(name)


def read_code(name: str) -> Code:
    """Return the validated code for a built-in name or a file's path."""
    path = path_of_code(name)
    advice = f"Give {' or '.join(CODES)}, or a file of your own made from a copy of {path_of_code(CODES[0])}."
    check_file(path, MOST_TOML_BYTES, advice, what="code")
    return checked(Code, tables_in(path, Code), str(path))
