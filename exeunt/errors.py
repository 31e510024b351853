"""Exeunt's exceptions, and the notices that warn without stopping the work."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class ExeuntError(Exception):
    """Bad input or a failed run. The message says what, where and what to do next."""


class SettingError(ExeuntError):
    """A scenario key that does not suit its building. Whoever knows the scenario's file puts that name first."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run that was being recorded. The message says where its result is."""


@dataclass(frozen=True)
class Notice:
    """A warning that does not stop the work, with its place on the plan in metres if it has one."""

    code: str
    message: str
    place: tuple[float, float] | None = None
    storey: str | None = None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the closest choice, with a leading space; empty if none is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""
