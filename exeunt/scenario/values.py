"""The kinds of value that scenario keys take: points, lines, areas, units and distributions."""

import math
import re
from typing import Annotated, Any, Self

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_serializer, model_validator
from scipy.special import ndtr, ndtri

from exeunt.errors import did_you_mean
from exeunt.limits import LARGEST_NUMBER, LONGEST_SHAPE

METRES_PER_UNIT = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
_UNIT_WORDS = {
    "mm": "millimetre millimeter",
    "cm": "centimetre centimeter",
    "dm": "decimetre decimeter",
    "m": "metre meter",
    "in": "inch inches",
    "ft": "foot feet",
    "yd": "yard",
}
# A normal distribution's far tails would give someone an absurd speed in every large crowd.
_NORMAL_CUT = 3.0
FASTEST = 6.0
"""The greatest walking speed that a scenario may give, in m/s."""


class Table(BaseModel):
    """A TOML table. An unknown key is an error, so that a misspelling cannot silently change a result."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _a_line(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if len(points) != 2 or math.dist(*points) < 1e-3:
        raise ValueError("a line is two different points, as in [[0, 0], [1.2, 0]]")
    _check_span(math.dist(*points))
    return points


def _check_span(metres: float) -> None:
    if metres > LONGEST_SHAPE:
        raise ValueError(
            f"is {metres / 1000:,.0f} km across, over the limit of {LONGEST_SHAPE // 1000} km. Check its coordinates, "
            "which are in metres"
        )


def _an_area(text: str) -> str:
    example = 'Write it as WKT, as in "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))", with the first point repeated last'
    text = " ".join(text.split())
    if not re.fullmatch(r"(?i)(multi)?polygon[ -~]*", text):
        raise ValueError(f"not a polygon. {example}")
    # A decimal comma splits a point in two, and some versions of GEOS take points of any length.
    sizes = {len(point.split()) for ring in re.findall(r"\(([^()]*)\)", text) for point in ring.split(",")}
    if len(sizes) > 1 or sizes == {1}:
        raise ValueError(
            f"not a polygon, as not all its points have two numbers. Commas part the points, so a decimal comma "
            f"must be a point. {example}"
        )
    try:
        with np.errstate(all="ignore"):
            shape = shapely.from_wkt(text)
    except shapely.errors.ShapelyError as error:
        raise ValueError(f"not a polygon ({error}). {example}") from None
    if shape.is_empty:
        raise ValueError(f"not a polygon with an area. {example}")
    points = shapely.get_coordinates(shape)
    if not (np.abs(points) <= LARGEST_NUMBER).all():
        raise ValueError(
            f"has a coordinate that is no number, or is over the limit of {LARGEST_NUMBER:,} m. Correct it"
        )
    _check_span(np.ptp(points, axis=0).max())
    if not shape.is_valid:
        raise ValueError(
            f"the polygon is not valid: {shapely.is_valid_reason(shape)}. "
            "Its outline must not cross itself, and its holes must lie inside it"
        )
    return text


def _metres_per_unit(unit: Any) -> Any:
    if not isinstance(unit, str):
        return unit
    word = unit.strip().casefold()
    for symbol, words in _UNIT_WORDS.items():
        if word == symbol or {word, word.removesuffix("s")} & set(words.split()):
            return METRES_PER_UNIT[symbol]
    raise ValueError(
        f'"{unit}" is not a unit.{did_you_mean(unit, METRES_PER_UNIT)} '
        f"Use {', '.join(METRES_PER_UNIT)}, or a number of metres per unit"
    )


def _can_divide(number: float) -> float:
    if number < 1 / LARGEST_NUMBER:
        raise ValueError(f"must be at least {1 / LARGEST_NUMBER:g}, not {number:g}")
    return number


Number = Annotated[float, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Positive = Annotated[Number, Field(gt=0), AfterValidator(_can_divide)]
NotNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, Field(strict=True, ge=0, le=LARGEST_NUMBER)]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63)]
Name = Annotated[str, Field(min_length=1)]
Word = Annotated[Name, AfterValidator(str.lower)]
"""A name whose letter case does not matter."""
StoreyName = Annotated[Name, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
Patterns = Annotated[
    list[StoreyName],
    BeforeValidator(lambda names: [names] if isinstance(names, str | int) else names),
    Field(min_length=1),
]
"""One or more names, in which * stands for any text."""
Share = Annotated[NotNegative, Field(le=1)]
Range = Annotated[Number, Field(ge=1, le=30)]
"""A distance of sight in metres."""
Degrees = Annotated[Number, Field(ge=30, le=360)]
"""A field of view in degrees."""
Point = tuple[Number, Number]
Line = Annotated[list[Point], AfterValidator(_a_line)]
Area = Annotated[str, AfterValidator(_an_area)]
"""A polygon or multipolygon as WKT, in metres."""
Unit = Annotated[Positive, BeforeValidator(_metres_per_unit)]
"""Metres per drawing unit, given as a number or as a name such as "mm"."""


class Quantity(Table):
    """A number, or a distribution that each person draws from, optionally cut to `min` and `max`, `plus` a constant."""

    value: Number | None = None
    normal: tuple[Number, NotNegative] | None = None
    uniform: tuple[Number, Number] | None = None
    lognormal: tuple[Number, NotNegative] | None = None
    min: Number | None = None
    max: Number | None = None
    plus: NotNegative | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        if isinstance(given, dict | Quantity):
            return given
        if isinstance(given, int | float) and not isinstance(given, bool):
            return {"value": given}
        raise ValueError(f"{given!r} is neither a number, such as 1.2, nor a table such as {{ normal = [1.34, 0.26] }}")

    @model_validator(mode="after")
    def _is_one_distribution(self) -> Self:
        if sum(kind is not None for kind in (self.value, self.normal, self.uniform, self.lognormal)) != 1:
            raise ValueError("give one of normal = [mean, sd], uniform = [low, high] or lognormal = [mu, sigma]")
        if self.uniform and self.uniform[0] > self.uniform[1]:
            raise ValueError("uniform = [low, high] needs the lower number first")
        if self.lognormal and abs(self.lognormal[0]) + 6 * self.lognormal[1] > 25:
            raise ValueError("lognormal = [mu, sigma] describes the logarithm: for a median of 60, mu is 4.09")
        low, high = self.span()
        if low > high:
            raise ValueError("min and max leave no values to draw. Widen them")
        return self

    @model_serializer(mode="wrap")
    def _to_number(self, as_table: Any) -> Any:
        return as_table(self) if self.value is None else self.value + (self.plus or 0)

    def span(self) -> tuple[float, float]:
        """Return the least and the greatest value that can be drawn, before `plus`."""
        if self.normal:
            low, high = (self.normal[0] + side * _NORMAL_CUT * self.normal[1] for side in (-1, 1))
        elif self.lognormal:
            low, high = (math.exp(self.lognormal[0] + side * 6 * self.lognormal[1]) for side in (-1, 1))
        else:
            low, high = self.uniform or (self.value or 0.0,) * 2
        return max(low, -math.inf if self.min is None else self.min), min(
            high, math.inf if self.max is None else self.max
        )

    def cut_to(self, least: float, most: float) -> "Quantity":
        """Return the distribution with its tails cut at `least` and `most`, the physically possible limits.

        Raise if more than its tails lie outside them.
        """
        limits = f"at least {least:g}" if most == math.inf else f"between {least:g} and {most:g}"
        # Cut to fit, [1,34] would pass for a mean of 1 and a deviation of 34.
        if self.normal and most < math.inf and self.max is None and 0 < self.normal[0] <= self.normal[1]:
            raise ValueError(
                f"a deviation of {self.normal[1]:g} is too wide for a mean of {self.normal[0]:g}. If that is a decimal "
                "comma, write a point; if it is meant, give a max"
            )
        low, high = self.span()
        least, most = least - (self.plus or 0), most - (self.plus or 0)
        has_tails = bool(self.normal or self.lognormal)
        typical = self.quantiles(np.array([0.5]))[0] - (self.plus or 0)
        if not (least <= typical <= most if has_tails else least <= low and high <= most):
            raise ValueError(f"must be {limits}, in metres and seconds")
        if low >= least and high <= most:
            return self
        return self.model_copy(update={"min": max(low, least), "max": min(high, most)})

    def quantiles(self, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the values below which these shares of people lie. Uniform random shares give a sample."""
        low, high = self.span()
        bell = self.normal or self.lognormal
        if bell is None or low == high:
            return low + shares * (high - low) + (self.plus or 0)
        ends = np.log([low, high]) if self.lognormal else np.array([low, high])
        first, last = ndtr((ends - bell[0]) / bell[1])
        values = bell[0] + bell[1] * ndtri(first + shares * (last - first))
        return np.asarray(np.clip(np.exp(values) if self.lognormal else values, low, high) + (self.plus or 0))


def between(least: float, most: float) -> AfterValidator:
    """Return a validator that cuts a `Quantity` to these limits, as `Quantity.cut_to` does."""
    return AfterValidator(lambda quantity: quantity.cut_to(least, most))


Speed = Annotated[Quantity, between(0.05, FASTEST)]
"""A speed in m/s."""
Delay = Annotated[Quantity, between(0.0, math.inf)]
"""A time in seconds."""
