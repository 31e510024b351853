"""Every scenario key, with its type, limits and default. docs/reference/scenarios.md describes them."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from exeunt.errors import did_you_mean
from exeunt.limits import LONGEST_RUN, MOST_STOREYS
from exeunt.scenario.behaviours import (
    Contagion,
    Fatigue,
    HazardTable,
    Panic,
    Seeking,
    SignTable,
    Subgroups,
    Switch,
    Wayfinding,
)
from exeunt.scenario.movement_models import Ecem, Heuristic, ModelName, SocialForce
from exeunt.scenario.people import AREA_PER_PERSON, POPULATIONS, VEHICLE, Mixture, Premovement, RoomUse, Use, shares_of
from exeunt.scenario.seats import SeatShare, SeatsTable
from exeunt.scenario.values import (
    Area,
    Count,
    Line,
    Name,
    NotNegative,
    Number,
    Patterns,
    Point,
    Positive,
    Quantity,
    Seed,
    Share,
    Speed,
    StoreyName,
    Table,
    Unit,
    Word,
)

DEFAULT_DENSITY = 0.1
"""Persons per m² where a group gives no number."""

Height = Annotated[Number, Field(ge=0.1, le=50)]
"""A storey's height in metres."""
Repeat = Annotated[Count, Field(ge=1, le=MOST_STOREYS)]
Familiarity = Annotated[
    dict[str, Share],
    BeforeValidator(lambda given: dict.fromkeys(map(str, given), 1.0) if isinstance(given, list) else given),
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
]
"""The share of a group that knows each exit. An exit given by name alone is known to all."""


def _true_as_zero(time: Any) -> Any:
    return (0.0 if time else None) if isinstance(time, bool) else time


def at_most_one(table: Table, *keys: str) -> list[str]:
    """Return which of these keys the table sets. Raise if it sets more than one."""
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} exclude each other. Keep one")
    return given


class Plan(Table):
    """The source of a floor: a drawing's file, or a `walkable` polygon in metres."""

    file: Path | None = None
    walkable: Area | None = None
    units: Unit | None = None
    layers: dict[str, str] = Field(default_factory=dict)
    region: tuple[Number, Number, Number, Number] | None = None
    furniture: bool = True
    seats: bool | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if not at_most_one(self, "file", "walkable"):
            raise ValueError('needs file = "plan.dxf" or walkable = "POLYGON ((...))"')
        if self.walkable and (self.layers or self.region or self.units not in (None, 1.0)):
            raise ValueError("units, layers and region describe a drawing, and walkable is in metres. Remove them")
        if self.region and not (self.region[0] < self.region[2] and self.region[1] < self.region[3]):
            raise ValueError("region is [x0, y0, x1, y1] in metres, from the lower left corner to the upper right")
        return self


class Sheet(Plan):
    """`[plan]`: a drawing, which may show several storeys, or one polygon."""

    storey_height: Height | None = None


class StoreyTable(Plan):
    """`[[storeys]]`: one storey, or `repeat` identical ones. `elevation` and `height` are in metres."""

    name: StoreyName | None = None
    elevation: Number | None = None
    height: Height | None = None
    repeat: Repeat = 1


class StairEndTable(Table):
    """A stair's `top` or `bottom`: a storey, and a line on it in metres."""

    storey: StoreyName
    line: Line


class StairTable(Table):
    """`[[stairs]]`: a new stair, or a change to the stairs of that name. Units are metres and seconds."""

    name: Name | None = None
    top: StairEndTable | None = None
    bottom: StairEndTable | None = None
    repeat: Repeat = 1
    storey: Patterns | None = None
    length: Annotated[Number, Field(ge=0.5, le=1000)] | None = None
    kind: Literal["stair", "ramp", "escalator"] | None = None
    opens: NotNegative | None = None
    closes: NotNegative | None = None
    remove: bool = False

    @model_validator(mode="after")
    def _is_identified(self) -> Self:
        if (self.top is None) != (self.bottom is None) or (self.top is None and self.name is None):
            raise ValueError("needs a top and a bottom, or the name of a stair that `exeunt inspect` lists")
        if self.top and (self.storey or self.remove):
            raise ValueError("storey and remove pick among the stairs that there are. Remove them, or top and bottom")
        if self.opens is not None and self.opens == self.closes:
            raise ValueError("opens and closes at the same time. Give different times")
        return self


class Wall(Table):
    """`[[walls]]`: a wall to add or remove, given as a line or an area in metres."""

    storey: Patterns | None = None
    line: Line | None = None
    thickness: Annotated[Number, Field(ge=0.01, le=5)] = 0.1
    area: Area | None = None
    remove: bool = False

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if not at_most_one(self, "line", "area"):
            raise ValueError("needs a line or an area")
        return self


class RoomTable(Table):
    """`[[rooms]]`: names a space or says what it is. It is an `area` in metres, or the space around the point `at`."""

    name: Name | None = None
    storey: Patterns | None = None
    area: Area | None = None
    at: Point | None = None
    kind: Literal["indoors", "outdoors", "solid", "void"] | None = None
    use: RoomUse | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if not at_most_one(self, "area", "at"):
            raise ValueError("needs an area, or at = [x, y] for the space around that point")
        if not (self.name or self.kind or self.use):
            raise ValueError("needs a name, a use or a kind, to say something of that space")
        return self


class Confirmation(Table):
    """`[[confirmed]]`: says that the reading is right where the question with this code asks, `at` a point."""

    question: Name
    storey: StoreyName | None = None
    at: Point | None = None


class Refuge(Table):
    """`[[refuges]]`: a position, in metres, where occupants who cannot use stairs wait."""

    storey: Patterns | None = None
    position: Point


class Opening(Table):
    """`[[exits]]` or `[[doors]]`: a new opening, or a change to one in the drawing. Units are metres and seconds."""

    name: Name | None = None
    storey: Patterns | None = None
    line: Line | None = None
    width: Annotated[Number, Field(ge=0.3, le=100)] | None = None
    opens: NotNegative | None = None
    closes: NotNegative | None = None
    blocked: Annotated[NotNegative | None, BeforeValidator(_true_as_zero)] = None
    awareness: Annotated[Number, Field(ge=0.5, le=100)] = 2.0
    one_way: Point | None = None
    max_flow: Annotated[Number, Field(ge=0.001, le=1000)] | None = None
    remove: bool = False

    @model_validator(mode="after")
    def _is_identified(self) -> Self:
        if self.name is None and self.line is None:
            raise ValueError("needs a line, or the name of one that `exeunt inspect` lists")
        if self.opens is not None and self.opens == self.closes:
            raise ValueError("opens and closes at the same time. Give different times")
        return self


class Group(Table):
    """The keys that `[[people]]` and `[[sources]]` share: place, population, speeds (m/s), radius (m) and route."""

    name: Name | None = None
    storey: Patterns | None = None
    area: Area | None = None
    rooms: Patterns | None = None
    positions: list[Point] | None = None
    count: Count | None = None
    population: Mixture | None = None
    speed: Speed | None = None
    speed_down: Speed | None = None
    speed_up: Speed | None = None
    radius: Quantity | None = None
    uses_stairs: bool | None = None
    stair: Name | None = None
    route: Literal["nearest", "assigned", "familiar", "quickest"] | None = None
    exit: Name | None = None
    familiar: Familiarity | None = None
    subgroup: Name | None = None

    @field_validator("radius")
    @classmethod
    def _fits_a_body(cls, radius: Quantity | None, info: ValidationInfo) -> Quantity | None:
        are_vehicles = list(info.data.get("population") or ()) == [VEHICLE]
        return radius and radius.cut_to(0.1, 5.0 if are_vehicles else 0.6)

    @property
    def can_use_stairs(self) -> bool:
        """Whether every member of the group can use stairs."""
        usual = all(POPULATIONS[name].uses_stairs for name in shares_of(self.population or {"adults": 1.0}))
        return usual if self.uses_stairs is None else self.uses_stairs

    @model_validator(mode="after")
    def _has_one_place_and_route(self) -> Self:
        at_most_one(self, "area", "rooms", "positions")
        at_most_one(self, "exit", "familiar")
        if self.stair and self.route == "quickest":
            raise ValueError('stair and route = "quickest" exclude each other. Keep one')
        for route, key in (("assigned", "exit"), ("familiar", "familiar")):
            if self.route == route and getattr(self, key) is None:
                raise ValueError(f'route = "{route}" needs the key {key}, which names the way out')
            if self.route not in (None, route) and getattr(self, key) is not None:
                raise ValueError(f'{key} and route = "{self.route}" exclude each other. Keep one')
        return self


class People(Group):
    """`[[people]]`: occupants who are present at the start. `density` is in persons per m²."""

    density: NotNegative | None = None
    use: Use | None = None
    load: Literal["ibc", "adb"] | None = None
    premovement: Premovement | None = None
    seats: SeatShare | None = None

    @model_validator(mode="after")
    def _has_one_number(self) -> Self:
        at_most_one(self, "count", "density", "use")
        at_most_one(self, "positions", "density", "use")
        if self.positions is not None and self.count not in (None, len(self.positions)):
            raise ValueError(f"count is {self.count}, but there are {len(self.positions)} positions. Remove count")
        if self.seats and (other := at_most_one(self, "positions", "density", "use")):
            raise ValueError(f"seats and {other[0]} exclude each other. Keep one")
        if self.seats not in (None, 0, 1) and self.count is not None:
            raise ValueError("count and a share of the seats exclude each other. Write seats = true, or remove count")
        if self.load and not self.use:
            raise ValueError('load needs a use, such as use = "office"')
        if self.use and self.load and self.load not in AREA_PER_PERSON[self.use]:
            raise ValueError(f'{self.load} has no figure for "{self.use}". Give a density instead')
        return self


class Source(Group):
    """`[[sources]]`: occupants who enter at `rate` persons per second from `start` seconds, or at `times`."""

    rate: Positive | None = None
    times: list[NotNegative] | None = None
    start: NotNegative = 0.0
    end: Positive | None = None

    @model_validator(mode="after")
    def _has_a_place_and_an_end(self) -> Self:
        if not (self.area or self.rooms or self.positions):
            raise ValueError("needs an area, rooms or positions where people come in")
        if not at_most_one(self, "rate", "times"):
            raise ValueError("needs a rate in persons a second, or times = [27.0, 31.5] with one for each person")
        if self.times is not None:
            if not self.times:
                raise ValueError("times is empty. Give the second at which each person comes in")
            if self.start or self.end is not None:
                raise ValueError("start and end go with a rate, and times count from the start of the run. Remove them")
            if self.count not in (None, len(self.times)):
                raise ValueError(f"count is {self.count}, but there are {len(self.times)} times. Remove count")
        elif not at_most_one(self, "count", "end") or (self.end is not None and self.end <= self.start):
            raise ValueError("needs a count, or an end that is after its start")
        return self


class CountingLine(Table):
    """`[[lines]]`: a line at which crossings are counted."""

    name: Name
    storey: StoreyName | None = None
    line: Line


class MeasuringArea(Table):
    """`[[areas]]`: an area in which the crowd is measured."""

    name: Name
    storey: StoreyName | None = None
    area: Area


class Run(Table):
    """`[run]`: the movement model, the seed and the numerical settings. Units are metres and seconds."""

    model: ModelName = "speed"
    calibration: Literal["design", "measured"] = "design"
    seed: Seed = 1
    dt: Annotated[Number, Field(ge=0.001, le=0.1)] = 0.05
    max_time: Annotated[Positive, Field(le=LONGEST_RUN)] = 3600.0
    cell_size: Annotated[Number, Field(ge=0.02, le=0.25)] | None = None
    run_out: Annotated[NotNegative, Field(le=3)] = 1.5


class Output(Table):
    """`[output]`: the frames recorded per second, and the optional measures to compute."""

    fps: Annotated[NotNegative, Field(le=100)] = 5.0
    measures: list[Literal["entropy", "voronoi", "congestion"]] = Field(default_factory=list)


class Audit(Table):
    """`[audit]`: the building code, occupancy and fire protection. `aset` is the available safe time in seconds."""

    code: Name = "ibc"
    occupancy: Name | None = None
    sprinklered: bool = False
    voice_alarm: bool = False
    aset: Positive | None = None
    uses: dict[str, Word] = Field(default_factory=dict)


class Scenario(Table):
    """A building, its people and how to run them. Make one with `exeunt.load`."""

    plan: Sheet | None = None
    storeys: list[StoreyTable] = Field(default_factory=list)
    stairs: list[StairTable] = Field(default_factory=list)
    walls: list[Wall] = Field(default_factory=list)
    rooms: list[RoomTable] = Field(default_factory=list)
    seats: list[SeatsTable] = Field(default_factory=list)
    confirmed: list[Confirmation] = Field(default_factory=list)
    exits: list[Opening] = Field(default_factory=list)
    doors: list[Opening] = Field(default_factory=list)
    sources: list[Source] = Field(default_factory=list)
    people: list[People] = Field(default_factory=lambda given: [] if given.get("sources") else [People()])
    lines: list[CountingLine] = Field(default_factory=list)
    areas: list[MeasuringArea] = Field(default_factory=list)
    refuges: list[Refuge] = Field(default_factory=list)
    alarms: dict[str, NotNegative] = Field(default_factory=dict)
    signs: list[SignTable] = Field(default_factory=list)
    hazards: list[HazardTable] = Field(default_factory=list)
    subgroups: Subgroups | None = None
    wayfinding: Wayfinding | None = None
    seeking: Seeking | None = None
    contagion: Contagion | None = None
    panic: Panic | None = None
    fatigue: Fatigue | None = None
    social_force: SocialForce | None = None
    heuristic: Heuristic | None = None
    ecem: Ecem | None = None
    run: Run = Run()
    output: Output = Output()
    audit: Audit | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.plan and self.storeys:
            raise ValueError("[plan] and [[storeys]] exclude each other. Keep one")
        if not self.plan and not self.storeys:
            raise ValueError(
                'plan: missing. Add a [plan] table with file = "plan.dxf", or let `exeunt init plan.dxf` write one'
            )
        return self

    @model_validator(mode="after")
    def _is_not_too_tall(self) -> Self:
        if (count := sum(table.repeat for table in self.storeys)) > MOST_STOREYS:
            raise ValueError(f"storeys: there are {count:,}, over the limit of {MOST_STOREYS}. Lower their repeat")
        return self

    @model_validator(mode="after")
    def _behaviours_have_their_people(self) -> Self:
        names = [group.name for group in self.groups().values() if group.name]
        for key, switch in self.behaviours().items():
            for chosen in switch.people or []:
                if chosen not in (*names, *range(len(self.groups()))):
                    raise ValueError(
                        f"{key}.people: there is no group {chosen!r}.{did_you_mean(str(chosen), names)} "
                        "Give the name of a [[people]] or [[sources]] table, or its number from 0"
                    )
        for number, (where, group) in enumerate(self.groups().items()):
            if group.subgroup and not (self.subgroups and number in self.groups_with(self.subgroups)):
                raise ValueError(f"{where}.subgroup: needs a [subgroups] table that is for these people. Add it")
        return self

    @model_validator(mode="after")
    def _behaviours_suit_the_model(self) -> Self:
        hurried = {
            "[subgroups]": self.subgroups,
            "[panic]": self.panic,
            "[wayfinding] with [[hazards]]": self.wayfinding and self.hazards,
            "contagion.hurry": self.contagion and self.contagion.hurry > 1,
        }
        if self.run.model == "ecem" and (name := next(filter(hurried.get, hurried), None)):
            raise ValueError(
                f'{name} has no meaning with run.model = "ecem": it makes people want to go faster, and in that model '
                "speed comes from the weights alone. Choose another model"
            )
        return self

    def behaviours(self) -> dict[str, Switch]:
        """Return the tables of the behaviours that are on, by key. Panic with `strength` also switches on fatigue."""
        implied = {"fatigue": Fatigue(people=self.panic.people)} if self.panic and self.panic.strength else {}
        tables: dict[str, Switch] = {key: table for key, table in self if isinstance(table, Switch)}
        return tables | {key: table for key, table in implied.items() if key not in tables}

    def groups_with(self, switch: Switch) -> list[int]:
        """Return the indices, in the order of `groups`, of the groups that have this behaviour."""
        groups = enumerate(self.groups().values())
        return [n for n, group in groups if switch.people is None or n in switch.people or group.name in switch.people]

    def drawings(self) -> list[Path]:
        """Return the paths of the drawing files that the scenario names."""
        return [table.file for table in (self.plan, *self.storeys) if table and table.file]

    def groups(self) -> dict[str, People | Source]:
        """Return the people and then the sources, by the key that messages use, such as "people[0]"."""
        people: dict[str, People | Source] = {f"people[{index}]": group for index, group in enumerate(self.people)}
        return people | {f"sources[{index}]": source for index, source in enumerate(self.sources)}
