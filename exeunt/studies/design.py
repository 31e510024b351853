"""A study file, and the variants that it stands for. docs/reference/study-files.md describes the keys."""

import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator
from scipy.stats import qmc

from exeunt.errors import ExeuntError
from exeunt.limits import LARGEST_NUMBER, MOST_STUDY_RUNS, MOST_TOML_BYTES, MOST_VARIANTS
from exeunt.scenario.checking import checked, tables_in
from exeunt.scenario.input_files import check_file, resolve_path
from exeunt.scenario.keys import kind_at, normalise_keys, steps_of, takes_fractions
from exeunt.scenario.loading import check_scenario, path_of, read_tables
from exeunt.scenario.settings import Scenario
from exeunt.scenario.toml_text import decimal_comma_message, lists_with_tight_commas, read_text
from exeunt.scenario.values import Count, Name, Number, Positive, Seed, Table

BASE = "base"
"""The default name of the variant that changes nothing."""
_FEWEST_FOR_AN_INTERVAL = 5
_SIGNIFICANT_DIGITS = 6


def _dotted(table: Any) -> Any:
    """Flatten nested tables to dotted keys. TOML reads run.dt without quotes as a table within a table."""

    def flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
        steps = key.split(".")
        if isinstance(value, dict) and value and (len(steps) == 1 or (len(steps) == 2 and steps[1].isdecimal())):
            for inner, each in value.items():
                yield from flat(f"{key}.{inner}", each)
        else:
            yield key, value

    if not isinstance(table, dict):
        return table
    return _in_one_spelling(dict(pair for item in table.items() for pair in flat(*item)))


def _in_one_spelling(changes: Mapping[str, Any]) -> dict[str, Any]:
    return normalise_keys(changes, lambda key: ".".join(steps_of(Scenario, key)))


Changes = Annotated[dict[str, Any], BeforeValidator(_dotted)]
"""New values for a scenario's keys, by their dotted names."""
Seeds = Annotated[Count, Field(ge=1)]
End = Annotated[int, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)] | Number
"""One end of a sampled range."""


class Sample(Table):
    """The `[sample]` table: a Latin hypercube or Sobol sample over ranges of scenario keys."""

    method: Literal["lhs", "sobol"] = "lhs"
    points: Annotated[Count, Field(ge=2, le=MOST_VARIANTS)]
    seed: Seed = 1
    ranges: Annotated[
        dict[str, tuple[End, End]],
        BeforeValidator(_dotted),
        Field(min_length=1),
    ]

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if self.method == "sobol" and self.points.bit_count() > 1:
            raise ValueError(f"Sobol points are only even in powers of two. Give {2 ** self.points.bit_length()}")
        if wrong := next((key for key, (low, high) in self.ranges.items() if low >= high), None):
            raise ValueError(f'the range of "{wrong}" must be [lowest, highest]')
        return self

    def draw(self) -> list[dict[str, Any]]:
        """Return the values at each point of the sample, by key. A range between whole numbers gives whole numbers."""
        engine = qmc.Sobol if self.method == "sobol" else qmc.LatinHypercube

        def value(low: float, high: float, share: float) -> float:
            if isinstance(low, int) and isinstance(high, int):
                return low + min(int(share * (high - low + 1)), high - low)
            return float(f"{low + share * (high - low):.{_SIGNIFICANT_DIGITS}g}")

        return [
            {key: value(*ends, share) for (key, ends), share in zip(self.ranges.items(), row, strict=True)}
            for row in engine(len(self.ranges), rng=self.seed).random(self.points).tolist()
        ]


class Until(Table):
    """The `[until]` table: seeds are added until the mean's 95% interval is within `half_width` seconds."""

    half_width: Positive
    most_seeds: Seeds = 200


class Study(Table):
    """The checked contents of a study file."""

    scenario: Name
    seeds: Seeds = 10
    trajectories: bool = False
    set: Changes = Field(default_factory=dict)
    vary: Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], BeforeValidator(_dotted)] = Field(
        default_factory=dict
    )
    variants: dict[Name, Changes] = Field(default_factory=dict)
    sample: Sample | None = None
    until: Until | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        varied = [*self.vary, *(self.sample.ranges if self.sample else ())]
        named = {key for changes in self.variants.values() for key in changes}
        if "run.seed" in (*varied, *named):
            raise ValueError('"run.seed" cannot vary, as variants share their seeds. Give their number as seeds = 20')
        if twice := next((key for key in varied if varied.count(key) > 1 or key in named), None):
            raise ValueError(f'"{twice}" is varied in two ways. Keep one')
        if self.until and not _FEWEST_FOR_AN_INTERVAL <= self.seeds <= self.until.most_seeds:
            raise ValueError(f"seeds: must be from {_FEWEST_FOR_AN_INTERVAL} to until.most_seeds, to start from")
        if self.variants.get(BASE) and all(self.variants.values()):
            raise ValueError(f'variants: "{BASE}" is the scenario without changes. Give this one another name')
        count = math.prod(map(len, self.vary.values())) * len(self.named()) * (self.sample.points if self.sample else 1)
        if count > MOST_VARIANTS or count * (self.until.most_seeds if self.until else self.seeds) > MOST_STUDY_RUNS:
            raise ValueError(
                f"a study holds at most {MOST_VARIANTS:,} variants and {MOST_STUDY_RUNS:,} runs. Vary less"
            )
        return self

    def named(self) -> dict[str, dict[str, Any]]:
        """Return each named variant's changes, starting with the unchanged scenario.

        That takes the name of a variant that changes nothing, if there is one.
        """
        first = next((name for name, changes in self.variants.items() if not changes), BASE)
        return {first: {}} | self.variants


@dataclass(frozen=True, slots=True)
class Variant:
    """One scenario of a study: a named set of changes, at one point of the grid and the sample."""

    name: str
    values: dict[str, Any]
    """The value of each key that `vary` or `sample` varies."""
    baseline: int | None
    """The index of the variant that it is compared with, if any."""


@dataclass(frozen=True)
class Design:
    """A study with its base scenario's tables, the user's overrides and all its variants."""

    study: Study
    path: Path
    tables: dict[str, Any]
    overrides: Mapping[str, Any]
    variants: list[Variant]

    @property
    def keys(self) -> list[str]:
        """The scenario keys that the grid and the sample vary."""
        return list(self.variants[0].values)

    def scenario_of(self, variant: Variant) -> Scenario:
        """Return a variant's checked scenario. `set`, overrides, named changes and values apply in that order."""
        changes: dict[str, Any] = {}
        for later in (self.study.set, self.overrides, self.study.named()[variant.name], variant.values):
            changes = {key: value for key, value in changes.items() if key not in later} | dict(later)
        return check_scenario(self.tables, changes, folder=self.path.parent, label="")

    def label_of(self, variant: Variant) -> str:
        """Return a variant's name and values, as tables and messages show them."""
        values = [f"{key} = {value}" for key, value in variant.values.items()]
        return ", ".join([variant.name] * (bool(self.study.variants) or not values) + values)


def read_design(path: Path, overrides: Mapping[str, Any]) -> Design:
    """Read and check a study file, and return its design."""
    check_file(path, MOST_TOML_BYTES, "Give a study's TOML file, such as sample:school-study.")
    tables = tables_in(path, Study)
    if "scenario" not in tables and tables.keys() & {"plan", "storeys"}:
        raise ExeuntError(f'{path}: this is a scenario. A study is a file that names one: scenario = "{path.name}".')
    study = checked(Study, tables, str(path))
    _check_commas(study, path)
    grid = [dict(zip(study.vary, values, strict=True)) for values in product(*study.vary.values())]
    points = [cell | point for cell in grid for point in (study.sample.draw() if study.sample else [{}])]
    variants = [
        Variant(name, point, index if number else 0 if index and not study.sample else None)
        for number, name in enumerate(study.named())
        for index, point in enumerate(points)
    ]
    tables = read_tables(resolve_path(path_of(study.scenario), path.parent))
    return Design(study, path, tables, _in_one_spelling(overrides), variants)


def _check_commas(study: Study, path: Path) -> None:
    """Raise if a list may hold a decimal comma. Widths of [1,2] may be two values or one; counts can only be two."""
    for numbers in lists_with_tight_commas(read_text(path)):
        values = tomllib.loads(f"values = {numbers}")["values"]
        for key in study.vary:
            if "." not in numbers and study.vary[key] == values and takes_fractions(kind_at(Scenario, key.split("."))):
                raise ExeuntError(f'{path}: vary."{key}": {decimal_comma_message(numbers)}')
