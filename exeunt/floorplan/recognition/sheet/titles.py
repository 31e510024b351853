"""Parsing a drawing's title: whether it is a floor plan, and of which level."""

import re
from dataclasses import dataclass

from exeunt.floorplan.vocabulary.meanings import matches, value_of

_LONGEST = 60
"""A text with more characters is not a title."""
_TOP = 1000
"""A level that sorts above every numbered storey."""
_SCALE = re.compile(r"\d+ ?[:/] ?\d+|[-+±]? ?\d+[.,]\d+")
_NO_TITLE = re.compile(r"[;=]|^\w{1,2}-\w{1,2}$")
"""Matches notes with figures, and the marks at the ends of a section line."""
_SHORT_FORM = re.compile(r"([LBF]) ?-?(\d{1,2})|(\d{1,2}) ?F", re.I)
"""Matches titles such as "L3", "B1" and "2F"."""


@dataclass(frozen=True)
class Title:
    """A drawing's title and what it says of the storey. With neither `is_upper` nor `is_ground`, it may be either."""

    text: str
    is_plan: bool = True
    level: int | None = None
    """For ordering only: countries disagree on whether the ground floor is 0 or 1."""
    is_upper: bool = False
    is_ground: bool = False
    is_services: bool = False
    """Whether it is a plan of wiring, pipes, ceilings or the like, which shows a storey once more."""


def read_title(text: str) -> Title | None:
    """Return the title that a label's text gives, or None if the text is not a title."""
    if short := _SHORT_FORM.fullmatch(text):
        level = int(short[2] or short[3]) * (-1 if (short[1] or "").upper() == "B" else 1)
        return Title(text, level=level, is_upper=level > 1)
    kind = value_of(text, "title") if len(text) <= _LONGEST and not _NO_TITLE.search(text) else None
    if kind == "services" and len(matches(text, "title")) == len(text.split()) == 1:  # "Electrical" alone names a room.
        return None
    digits = re.search(r"(?:(?<= )-)?(?<!\d)\d{1,2}(?!\d)", _SCALE.sub("", text))
    written = digits[0] if digits else value_of(text, "number")
    number = None if written is None else int(written)
    match kind:
        case "no plan":
            return Title(text, is_plan=False)
        case "services":
            return Title(text, is_plan=False, is_services=True)
        case "basement":
            return Title(text, level=-abs(number or 1))
        case "ground":
            return Title(text, level=0, is_ground=True)
        case "top":
            return Title(text, level=_TOP, is_upper=True)
        case "upper":
            return Title(text, level=number, is_upper=True)
        case "storey":
            return Title(text, level=number, is_upper=(number or 0) > 1, is_ground=number == 0)
    return None
