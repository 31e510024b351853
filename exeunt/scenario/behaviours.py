"""The settings of the optional behaviours, and of signs and hazards. Each behaviour has a page in docs/."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from exeunt.limits import LARGEST_SUBGROUP
from exeunt.scenario.values import (
    Count,
    Degrees,
    Name,
    NotNegative,
    Number,
    Patterns,
    Point,
    Positive,
    Quantity,
    Range,
    Share,
    StoreyName,
    Table,
    between,
)


def _as_shares(given: Any) -> Any:
    if type(given) is int:
        return {str(given): 1.0}
    if isinstance(given, list):
        return dict.fromkeys(map(str, given), 1.0)
    return {str(size): share for size, share in given.items()} if isinstance(given, dict) else given


def _sizes(shares: dict[str, float]) -> dict[str, float]:
    if not sum(shares.values()) or not all(size.isdecimal() and 1 <= int(size) <= LARGEST_SUBGROUP for size in shares):
        raise ValueError(
            f"give a size from 1 to {LARGEST_SUBGROUP}, or the share of people in each, as in {{ 1 = 0.4, 3 = 0.6 }}"
        )
    return shares


Sizes = Annotated[dict[str, NotNegative], BeforeValidator(_as_shares), AfterValidator(_sizes)]
"""The share of occupants in subgroups of each size. One size, or a list of sizes, may be given instead."""
Factor = Annotated[Number, Field(ge=1, le=10)]
"""A multiplier of 1 to 10."""


class Switch(Table):
    """The base of the tables whose presence switches a behaviour on."""

    people: (
        Annotated[list[Name | Count], BeforeValidator(lambda one: one if isinstance(one, list) else [one])] | None
    ) = None
    """The names or numbers of the groups that have it; everyone by default."""


class Subgroups(Switch):
    """`[subgroups]`: small groups, such as families, that keep together."""

    size: Sizes = Field(default_factory=lambda: {"2": 1.0})
    critical_distance: Annotated[Quantity, between(0.0, 30.0)] = Quantity(value=1.2)
    range: Range = 10.0
    field_of_view: Degrees = 180.0
    hurry: Factor = 5.0
    wait: bool = True

    @model_validator(mode="after")
    def _sees_beyond_the_critical_distance(self) -> Self:
        if self.critical_distance.span()[1] + (self.critical_distance.plus or 0) >= self.range:
            raise ValueError("critical_distance must be less than range. Lower it, or cut it with max")
        return self


class Wayfinding(Switch):
    """`[wayfinding]`: occupants who do not know the way out, and follow signs or other people."""

    knowledge: Share = 0.3
    range: Range = 5.0
    field_of_view: Degrees = 180.0
    height: Annotated[Quantity, between(0.5, 2.5)] = Quantity(uniform=(1.4, 2.0))
    trust_slope: Positive = 1.0
    occlusion_weight: Share = 0.5
    sign_memory: Annotated[Number, Field(ge=1)] = 10.0
    near_hurry: Factor = 3.0
    far_hurry: Factor = 2.0
    propagation: Literal["fractional", "numerical", "random", "none"] = "fractional"
    least_number: Count = 1
    least_share: Share = 0.1
    response: tuple[Number, Number, Number] = (0.302, -1.421, -0.126)


class Seeking(Switch):
    """`[seeking]`: pairs of companions who look for each other."""

    share: Share = 0.2
    range: Range = 5.0
    field_of_view: Degrees = 200.0
    ease: Positive = 2.0
    weight: Annotated[Number, Field(ge=0, lt=1)] = 0.9


class Contagion(Switch):
    """`[contagion]`: news of a blockage or a hazard that spreads between neighbours."""

    radius: Annotated[Quantity, between(0.0, 10.0)] | None = None
    threshold: Annotated[Quantity, between(0.0, math.inf)] | None = None
    mechanism: Literal[1, 2, 3, 4] | None = None
    response: tuple[Number, Number] = (-0.271, -2.737)
    log_base: Annotated[Number, Field(gt=1)] = math.e
    rate: Annotated[Number, Field(ge=5, le=1000)] = 100.0
    signal: Positive = 0.01
    decay: Annotated[NotNegative, Field(le=5)] = 0.1
    hurry: Factor = 1.0
    direction: Literal["route", "neighbours"] = "route"

    @model_validator(mode="after")
    def _has_one_kind_of_senses(self) -> Self:
        if self.mechanism and (self.radius or self.threshold):
            raise ValueError("a mechanism sets both radius and threshold. Remove it, or them")
        return self

    def senses(self) -> tuple[Quantity, Quantity]:
        """Return the distributions of the radius (in metres) and the threshold that apply."""
        if self.mechanism:
            radii, thresholds = ((0.5, 0.8), (1.7, 2.0)), ((0.0, 0.4), (1.6, 2.0))
            is_far, is_slow = divmod(self.mechanism - 1, 2)
            return Quantity(uniform=radii[is_far]), Quantity(uniform=thresholds[is_slow])
        return self.radius or Quantity(value=1.0), self.threshold or Quantity(value=0.4)


class Panic(Switch):
    """`[panic]`: fear of hazards that spreads through the crowd and changes how occupants move."""

    range: Range = 10.0
    personality: Annotated[NotNegative, Field(le=1)] = 0.25
    dose: tuple[Share, Share] = (0.1, 0.01)
    dosed: Literal["susceptible", "everyone"] = "susceptible"
    tick: Annotated[Number, Field(ge=0.01, le=60)] = 0.2
    decay: tuple[NotNegative, NotNegative] = (2.0, 10.0)
    weight: Annotated[Positive, Field(le=1)] = 0.7
    hurry: Factor = 2.5
    deflection: Annotated[NotNegative, Field(le=180)] = 60.0
    strength: bool = True


class Fatigue(Switch):
    """`[fatigue]`: occupants who tire as they move. `weight` is in kilograms and `age` in years."""

    weight: Annotated[Quantity, between(10.0, 250.0)] = Quantity(value=60.0)
    age: Annotated[Quantity, between(2.0, 110.0)] = Quantity(uniform=(19.0, 45.0))
    women: Share = 0.5


class SignTable(Table):
    """`[[signs]]`: an exit sign that can be read from up to `range` metres away."""

    storey: Patterns | None = None
    position: Point
    facing: Point | None = None
    range: Annotated[Positive, Field(le=100)] = 10.0

    @model_validator(mode="after")
    def _faces_somewhere(self) -> Self:
        if self.facing and not math.hypot(*self.facing):
            raise ValueError("facing is the direction from which it is read: [1, 0] is east. Omit it for all round")
        return self


class HazardTable(Table):
    """`[[hazards]]`: something that occupants fear. Distances are in metres and times in seconds."""

    storey: StoreyName | None = None
    position: Point
    reach: Annotated[Positive, Field(le=100)] = 10.0
    danger: NotNegative | None = None
    start: NotNegative = 0.0
    duration: Positive | None = None

    @model_validator(mode="after")
    def _reaches_beyond_its_danger(self) -> Self:
        if (self.danger or 0) > self.reach:
            raise ValueError(f"danger is the inner zone, and cannot be more than reach ({self.reach:g}). Raise reach")
        return self
