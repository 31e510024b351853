"""Reading a TOML file as editors save it, and as people type or paste it."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from exeunt.errors import ExeuntError
from exeunt.limits import MOST_TOML_BYTES
from exeunt.scenario.input_files import read_file

DECIMAL_POINT = "Decimals take a point, as in 1.5, and not a comma."

# UTF-32's mark begins as UTF-16's does, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRING = r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+\''''
_STRING_OR_COMMENT = re.compile(rf"({_STRING}|#[^\n]*)", re.DOTALL)
_FILE_NAME = re.compile(r'"[^"]*\.(?:dxf|dwg|toml|pdf|ifc)"', re.IGNORECASE)
_ESCAPE_IN_A_NAME = re.compile(r"\\(?:\\|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_ODD_SPACE = re.compile(r"[^\S\n]|[\u200b\u2060\ufeff\x1a]")
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_UNDECODED_WORD = re.compile(r"[\w\udc80-\udcff]+")
_UNDECODED = re.compile(r"[\udc80-\udcff]")
_LIST_OF_NUMBERS = re.compile(r"\[[-+\d.,\s]++\]")
_DECIMAL_COMMA = re.compile(r"(?<![\d.])\d++,\d++(?!\.)")


def read_toml(path: Path) -> dict[str, Any]:
    """Return a TOML file's tables. Raise, with advice, if it is invalid or seems to hold decimal commas."""
    text = read_text(path)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ExeuntError(f"{path}: not valid TOML: {error}. {_advice(str(error), text)}") from None
    for numbers in lists_with_tight_commas(text):
        if re.search(r",\s+[-+\d]", numbers):
            raise ExeuntError(f"{path}: {decimal_comma_message(numbers)}")
    return tables


def read_text(path: Path) -> str:
    """Return a file's text as strict TOML, with its line numbers unchanged.

    Comments, code fences and unusual spaces are removed, and backslashes in Windows paths are escaped.
    """
    text = re.sub(r"\r+\n|\r", "\n", _decoded(path))
    # What stands between strings and comments has the even places.
    pieces = _STRING_OR_COMMENT.split(text)
    pieces[::2] = (_FENCE.sub("", _ODD_SPACE.sub(" ", piece)) for piece in pieces[::2])
    pieces[1::2] = ("" if piece[0] == "#" else _with_plain_backslashes(piece) for piece in pieces[1::2])
    text = "".join(pieces)
    if _UNDECODED.search(text):
        text = _UNDECODED_WORD.sub(_as_latin, text)
    if undecoded := _UNDECODED.search(text):
        line = text.count("\n", 0, undecoded.start()) + 1
        raise ExeuntError(
            f"{path}: line {line} is not UTF-8 text, and its letters do not show which Windows code page it is in. "
            "Save the file as UTF-8; a drawing's name must end in .dxf."
        )
    return text


def lists_with_tight_commas(text: str) -> Iterator[str]:
    """Yield lists such as [0,9], which TOML reads as two numbers where the writer may have meant one."""
    return filter(_DECIMAL_COMMA.search, _LIST_OF_NUMBERS.findall(_STRING_OR_COMMENT.sub('""', text)))


def decimal_comma_message(numbers: str) -> str:
    """Return the message for a list of numbers that may hold decimal commas."""
    return f"{' '.join(numbers.split())} may hold decimal commas. Use decimal points, and a space after each comma."


def _decoded(path: Path) -> str:
    """Return a file's text, from UTF-8, -16 or -32. Invalid UTF-8 becomes surrogates, which do no harm in a comment."""
    data = read_file(path, MOST_TOML_BYTES, "Give a TOML file; a drawing's name must end in .dxf.")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding) if encoding else data.decode("utf-8-sig", "surrogateescape")
    except UnicodeDecodeError:
        raise ExeuntError(f"{path}: begins as {str(encoding).upper()} text, but is not. Save it as UTF-8.") from None


def _as_latin(word: re.Match[str]) -> str:
    """Read a word such as "Süd" if it is mostly plain letters, and the Western and Central European pages agree."""
    data = word[0].encode("utf-8", "surrogateescape")
    accents = bytes(byte for byte in data if byte > 127)
    is_latin = _UNDECODED.search(word[0]) and 2 * len(accents) <= len(data) and min(accents) >= 0xC0
    return data.decode("cp1252") if is_latin and data.decode("cp1252") == data.decode("cp1250") else word[0]


def _with_plain_backslashes(string: str) -> str:
    r"""Escape the backslashes in a quoted Windows path, so that the \t in "plans\tower.dxf" is not a tab."""
    is_windows_path = _FILE_NAME.fullmatch(string) and "\\" in _ESCAPE_IN_A_NAME.sub("", string)
    return string.replace("\\", "\\\\") if is_windows_path else string


def _advice(error: str, text: str) -> str:
    """Return a hint at the likely cause of a TOML syntax error."""
    number = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    bare = _STRING_OR_COMMENT.sub('""', line)
    if odd := next((letter for letter in bare if not (letter.isascii() and letter.isprintable())), None):
        name = unicodedata.name(odd, f"U+{ord(odd):04X}").lower()
        return f'That line has {odd!r} ({name}) outside quotes. Text, and keys with accents, need plain "quotes".'
    if _DECIMAL_COMMA.search(bare):
        return DECIMAL_POINT
    if "\\" in line:
        return "Between double quotes a backslash starts an escape. Use 'single quotes', or / in a path."
    return "Text needs quotes and numbers a decimal point; a drawing's name must end in .dxf."
