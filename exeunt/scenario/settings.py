"""Every scenario key, with its type, limits and default. docs/scenarios.md describes them."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from exeunt.scenario.values import (
    Area,
    Count,
    Delay,
    Line,
    Name,
    NotNegative,
    Number,
    Point,
    Positive,
    Radius,
    Speed,
    Table,
    Unit,
)

DEFAULT_DENSITY = 0.1
"""Persons per m² where a group gives no number."""

Patterns = Annotated[
    list[Name], BeforeValidator(lambda names: [names] if isinstance(names, str) else names), Field(min_length=1)
]


def at_most_one(table: Table, *keys: str) -> list[str]:
    """Which of these keys the table gives; more than one is an error."""
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} exclude each other. Keep one")
    return given


class Plan(Table):
    file: Path | None = None
    walkable: Area | None = None
    units: Unit | None = None
    layers: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if not at_most_one(self, "file", "walkable"):
            raise ValueError('needs file = "plan.dxf" or walkable = "POLYGON ((...))"')
        if self.walkable and (self.layers or self.units not in (None, 1.0)):
            raise ValueError("units and layers describe a drawing, and walkable is always in metres. Remove them")
        return self


class Opening(Table):
    """An exit or a door: a new one, or a change to the one of that name in the drawing."""

    name: Name | None = None
    line: Line | None = None
    opens: NotNegative | None = None
    closes: NotNegative | None = None
    one_way: Point | None = None
    remove: bool = False

    @model_validator(mode="after")
    def _is_identified(self) -> Self:
        if self.name is None and self.line is None:
            raise ValueError("needs a line, or the name of one that `exeunt inspect` lists")
        if self.opens is not None and self.opens == self.closes:
            raise ValueError("opens and closes at the same time. Give different times")
        return self


class People(Table):
    area: Area | None = None
    rooms: Patterns | None = None
    positions: list[Point] | None = None
    count: Count | None = None
    density: NotNegative | None = None
    speed: Speed | None = None
    radius: Radius | None = None
    premovement: Delay | None = None
    exit: Name | None = None

    @model_validator(mode="after")
    def _has_one_place_and_number(self) -> Self:
        at_most_one(self, "area", "rooms", "positions")
        at_most_one(self, "count", "density")
        at_most_one(self, "positions", "density")
        if self.positions is not None and self.count not in (None, len(self.positions)):
            raise ValueError(f"count is {self.count}, but there are {len(self.positions)} positions. Remove count")
        return self


class Run(Table):
    model: Literal["speed"] = "speed"
    calibration: Literal["design", "measured"] = "design"
    seed: Annotated[Count, Field(lt=2**63)] = 1
    dt: Annotated[Number, Field(ge=0.001, le=0.1)] = 0.05
    max_time: Positive = 3600.0
    cell_size: Annotated[Number, Field(ge=0.02, le=0.25)] = 0.1


class Output(Table):
    fps: Annotated[NotNegative, Field(le=100)] = 5.0


class Scenario(Table):
    """A building, its people and how to run them. Make one with `exeunt.load`."""

    plan: Plan
    exits: list[Opening] = Field(default_factory=list)
    doors: list[Opening] = Field(default_factory=list)
    people: list[People] = Field(default_factory=lambda: [People()])
    run: Run = Run()
    output: Output = Output()
