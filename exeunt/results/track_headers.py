"""The frame rate and the unit in a trajectory file's comment lines, as PeTrack, JuPedSim and people write them.

Each function takes the lines in lower case, and raises ValueError if they contradict each other.
"""

import re

METRES_IN = {"m": 1.0, "cm": 0.01, "mm": 0.001}

_NUMBER = r"(?<![\w.,/])([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?)(?![\d.,]*[\d/])"
_RATE_UNIT = r"(?:fps|hz|frames?\s*(?:/|per)\s*s(?:ec(?:ond)?)?)\b"
_FRAME_RATES = (
    rf"^[#\s]*frame[ _-]?rate(?:1/s|[^\d\n])*?{_NUMBER}",
    rf"frame[ _-]?rate\b(?:1/s|[^\d\n])*?{_NUMBER}",
    rf"\b{_RATE_UNIT}[\s:=]*{_NUMBER}",
    rf"{_NUMBER}\s*{_RATE_UNIT}",
)
"""Patterns that find the frame rate, the most reliable first."""

_METRIC = r"(?:centi|milli|deci|kilo|zenti)?met(?:er|re)[sn]?|[cmdk]?m"
# Not the start of a word, a speed, an area or a file's name.
_UNIT = rf"({_METRIC}|ft|feet|foot|inch(?:es)?|px|pixels?)(?![\w^-]|\.\w|\s*/\s*s\b|/\w| per )"
_STATED_UNITS = (
    rf"(?<![^\s#,;:(\[])(?:pos_?)?[xy](?:\s*[/(\[]\s*|_){_UNIT}",
    rf"\b(?:units?|einheit)[\s:=(\[]+(?:(?:is|are|in)\s+)*{_UNIT}",
    rf"\b(?:[xy]|[ck]oordinate[sn]?|positions?)\b(?:[\s,:/()]|\b(?:[xyz]|and|are|is|given)\b)*"
    rf"(?:\bin\s+|[(\[]\s*(?:in\s+)?|:\s*){_UNIT}",
)
_MENTIONED_UNITS = (rf"(?:\bin\s+|[(\[]\s*){_UNIT}",)
_PREFIXES = {"centi": "c", "zenti": "c", "milli": "m", "deci": "d", "kilo": "k", "": ""}


def frame_rate_in(header: list[str]) -> float:
    """Return the frames a second."""
    for pattern in _FRAME_RATES:
        rates = sorted({float(rate.replace(",", ".")) for line in header for rate in re.findall(pattern, line)})
        if len(rates) > 1:
            raise ValueError(f"the header gives the frame rates {rates[0]:g} and {rates[1]:g}")
        if rates:
            return rates[0]
    raise ValueError("the header gives no frame rate")


def stated_unit(header: list[str]) -> str | None:
    """Return the unit that is given for the coordinates, as a key of `METRES_IN`, or None."""
    return _only_unit(_STATED_UNITS, header)


def mentioned_unit(header: list[str]) -> str | None:
    """Return the unit that anything at all is said to be in, or None. PedPy takes that for the coordinates'."""
    return _only_unit(_MENTIONED_UNITS, header)


def _only_unit(patterns: tuple[str, ...], header: list[str]) -> str | None:
    units = sorted({_symbol(word) for pattern in patterns for line in header for word in re.findall(pattern, line)})
    if len(units) > 1:
        raise ValueError(f"the header gives both {units[0]} and {units[1]} as the unit")
    if units and units[0] not in METRES_IN:
        raise ValueError(f"the header gives {units[0]} as the unit")
    return units[0] if units else None


def _symbol(word: str) -> str:
    prefix, is_spelt_out, _ = word.partition("met")
    return f"{_PREFIXES[prefix]}m" if is_spelt_out else word
