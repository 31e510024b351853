"""Which keys are ours, and so may be in any letter case, and which are names that the user chose."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import AfterValidator, BaseModel

from exeunt.errors import ExeuntError
from exeunt.scenario.values import Quantity

Kind = Any
"""The type annotation of a value, or None if that is not known."""


def with_our_case(kind: Kind, value: Any) -> Any:
    """A copy of a value, in which the keys of our tables are in lower case."""
    if isinstance(value, list):
        return [with_our_case(_part_of(kind, "0"), each) for each in value]
    if not isinstance(value, Mapping):
        return value
    table = respelt(value, lambda key: _spelt(kind, key))
    return {key: with_our_case(_part_of(kind, key), each) for key, each in table.items()}


def respelt(table: Mapping[Any, Any], spelling: Callable[[Any], Any]) -> dict[Any, Any]:
    """Of two keys that become one, neither may be dropped in silence."""
    given: dict[Any, Any] = {}
    for key in table:
        if (first := given.setdefault(spelling(key), key)) != key:
            raise ExeuntError(f'"{first}" and "{key}" are the same key. Spell it in one way, or keep one.')
    return {key: table[original] for key, original in given.items()}


InAnyCase = AfterValidator(lambda table: respelt(table, str.lower))
"""For a table whose keys are words of ours, such as populations, and not fields."""


def steps_of(kind: Kind, dotted: str) -> list[str]:
    """The parts of a key such as "People[0].Count", with ours in lower case."""
    steps = []
    for step in dotted.replace("[", ".").replace("]", "").split("."):
        steps.append(_spelt(kind, step))
        kind = _part_of(kind, steps[-1])
    return steps


def kind_at(kind: Kind, steps: Iterable[str | int]) -> Kind:
    for step in steps:
        kind = _part_of(kind, str(step))
    return kind


def keys_of(kind: Kind) -> list[str]:
    shape = _shape_of(kind)
    return list(shape.model_fields) if _is_table(shape) else []


def is_by_name(kind: Kind) -> bool:
    """Whether the user chooses the keys."""
    return get_origin(_shape_of(kind)) is dict


def takes_fractions(kind: Kind) -> bool:
    return kind in (float, Quantity) or (not is_by_name(kind) and any(map(takes_fractions, get_args(kind))))


def _spelt(kind: Kind, key: Any) -> Any:
    return key.lower() if isinstance(key, str) and _is_table(_shape_of(kind)) else key


def _part_of(kind: Kind, step: str) -> Kind:
    shape = _shape_of(kind)
    if _is_table(shape):
        return shape.model_fields[step].annotation if step in shape.model_fields else None
    return get_args(shape)[-1] if shape else None


@cache
def _shape_of(kind: Kind) -> Kind:
    """The table, list or dictionary within an annotation that may be optional and have validators."""
    origin: Kind = get_origin(kind)
    if _is_table(kind) or origin in (list, tuple, dict):
        return kind
    return next(filter(None, map(_shape_of, filter(_is_a_type, get_args(kind)))), None)


def _is_a_type(argument: Any) -> bool:
    return isinstance(argument, type) or get_origin(argument) is not None


def _is_table(kind: Kind) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)
