"""Looking up names and labels in the tables of words. layer_words.toml says how a word matches."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from fnmatch import translate
from functools import cache, lru_cache
from importlib.resources import files


@dataclass(frozen=True)
class Entry:
    """A row of a word table. It gives `value` for a text with one of `words` and none of `unless`."""

    value: str
    meaning: str
    words: re.Pattern[str]
    unless: re.Pattern[str]


@lru_cache(maxsize=8192)
def matches(text: str, table: str) -> tuple[Entry, ...]:
    """Return the table's entries that match one of the text's words, in the table's order."""
    words = re.findall(r"[^\W\d_]+", _folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    return tuple(
        entry
        for entry in _tables()[table]
        if any(map(entry.words.match, words)) and not any(map(entry.unless.match, words))
    )


def look_up(text: str, table: str) -> Entry | None:
    """Return the table's first entry that matches one of the text's words, or None."""
    return next(iter(matches(text, table)), None)


def value_of(text: str, table: str) -> str | None:
    """Return the value of the entry that `look_up` finds, or None."""
    entry = look_up(text, table)
    return entry.value if entry else None


@cache
def _tables() -> dict[str, list[Entry]]:
    def any_of(globs: list[str]) -> re.Pattern[str]:
        return re.compile("|".join(translate(_folded(glob)) for glob in globs) or "(?!)")

    return {
        table: [
            Entry(row["is"], row.get("meaning", row["is"]), any_of(row["words"]), any_of(row.get("unless", [])))
            for row in rows
        ]
        for file in ("layer_words.toml", "label_words.toml")
        for table, rows in tomllib.loads(files(__package__).joinpath(file).read_text(encoding="utf-8")).items()
    }


def _folded(text: str) -> str:
    """Return the text in lower case and without accents."""
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
