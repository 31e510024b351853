"""The `[[seats]]` table. docs/guide/seats.md describes it."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from exeunt.scenario.values import Area, Count, Line, Number, Patterns, Point, Share, Table


def _true_as_all(share: Any) -> Any:
    return float(share) if isinstance(share, bool) else share


SeatShare = Annotated[Share, BeforeValidator(_true_as_all)]
"""The share of the seats that a group takes. True stands for all, and false for none."""


class SeatsTable(Table):
    """`[[seats]]`: rows of fixed seats that fill an `area`, or start from the front row's `line`, in metres."""

    storey: Patterns | None = None
    area: Area | None = None
    line: Line | None = None
    rows: Annotated[Count, Field(ge=1, le=1000)] | None = None
    facing: Point | None = None
    width: Annotated[Number, Field(ge=0.42, le=1.5)] = 0.5
    pitch: Annotated[Number, Field(ge=0.6, le=3)] = 0.9
    remove: bool = False

    @model_validator(mode="after")
    def _has_a_place_and_a_direction(self) -> Self:
        if (self.area is None) == (self.line is None):
            raise ValueError("needs either an area to fill with rows, or the line of the front row")
        if self.area and self.rows:
            raise ValueError("rows goes with a line, as an area holds as many as fit. Remove rows")
        if self.remove:
            if self.line:
                raise ValueError("remove takes out the rows in an area. Give that in place of the line")
            return self
        if not self.facing or not any(self.facing):
            raise ValueError("needs the direction in which people look, as in facing = [0, 1]")
        if self.line:
            (x0, y0), (x1, y1) = self.line
            if abs((x1 - x0) * self.facing[1] - (y1 - y0) * self.facing[0]) < 1e-9:
                raise ValueError("facing runs along the line. Point it to the side that people look to")
        return self
