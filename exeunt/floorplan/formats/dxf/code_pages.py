"""Reading names and labels in the code page that they were written in, which the header may not give."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from itertools import pairwise

from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.vocabulary.cad_escapes import unescaped
from exeunt.floorplan.vocabulary.meanings import look_up

UTF8, WESTERN = "utf-8", "cp1252"
DOUBLE_BYTE = ("gbk", "cp932", "cp949", "cp950", "johab")
LIKELY_PAGES = (WESTERN, "cp850", "cp1250", "cp852", "cp1251", "cp866", *DOUBLE_BYTE[:4])
"""The code pages to try for bytes that do not fit the header's. In a tie, the earlier wins."""
NAMED_PAGES = {"macintosh": "mac-roman", "big5": "cp950", "ksc5601": "cp949", "gb2312": "gbk"}
USUAL_SYMBOLS = "²³°±×№–—‘’“”«»\xa0，。、：（）\u3000ー"
EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL")
USUAL_SCRIPTS = ("LATIN", "CYRILLIC", "GREEK", "HEBREW", "ARABIC", "THAI", *EAST_ASIAN)
SAMPLE_BYTES = 20_000
"""The most text on which a code page is judged."""


def codec_of(code_page: str) -> str:
    """Return Python's codec for a header's code page, such as ANSI_1251 or DOS850; cp1252 if it is unknown."""
    name = re.sub(r"^(ansi|dos)_?", "cp", code_page.strip().lower())
    name = NAMED_PAGES.get(name, name)
    if not re.fullmatch(r"cp\d+|iso[-_]?8859[-_]\d+|mac-roman|gbk|johab|utf-?8", name):
        return WESTERN
    try:
        return codecs.lookup(name).name
    except LookupError:
        return WESTERN


class TextDecoder:
    """Turns the parser's strings into what their author wrote.

    The parser used the codec `parsed_as`, and kept bytes that did not fit it as surrogates. `code_page` is the header's
    codec, which a file that `is_unicode` does not use. `texts` are all the file's names and labels, as evidence.
    """

    def __init__(self, texts: Iterable[str], *, parsed_as: str, code_page: str, is_unicode: bool) -> None:
        self._declared = UTF8 if is_unicode else code_page
        self._guessed: dict[str, str] = {}
        self._readings: dict[str, tuple[str, str]] = {}
        written = {text: raw for text in dict.fromkeys(texts) if not text.isascii() and (raw := _raw(text, parsed_as))}
        is_mostly_utf8 = 2 * sum(_decodes_as(raw, UTF8) for raw in written.values()) > len(written)
        pages = {raw: UTF8 for raw in written.values() if self._is_utf8(raw, is_mostly_utf8)}
        rest = [raw for raw in written.values() if raw not in pages]
        candidates = (code_page, *LIKELY_PAGES, UTF8)
        page = self._declared if is_unicode else _page_of_file(_sample(rest), self._declared)
        undecodable = _sample([raw for raw in rest if not _decodes_as(raw, page)])
        other = min(candidates, key=lambda each: _decoding_penalty(undecodable, each))
        for text, raw in written.items():
            chosen = pages.get(raw) or (page if _decodes_as(raw, page) else other)
            self._readings[text] = raw.decode(chosen, "replace"), chosen

    def decode(self, text: str, *, is_mtext: bool = False) -> str:
        """Return a string of the parser's in its true code page, without escapes or surrogates."""
        reading, page = self._readings.get(text, (text, self._declared))
        reading = unescaped(reading, is_mtext=is_mtext)
        if page != self._declared or ("\ufffd" in reading and "\ufffd" not in text):
            self._guessed[reading] = page
        return reading

    def report(self, notes: ReadingNotes) -> None:
        """Warn if any of the texts that were decoded rests on a guess."""
        if self._guessed:
            pages = " or ".join(dict.fromkeys(self._guessed.values()))
            examples = ", ".join(f'"{text[:40]}"' for text in list(self._guessed)[:3])
            notes.warn(
                "code-page",
                f"Some names or labels do not fit the file's code page, {self._declared}. They were "
                f"read as {pages}, which is a guess: {examples}. If that is wrong, check the layers' roles and the "
                "rooms' uses, or export the drawing again from your CAD program.",
            )

    def _is_utf8(self, raw: bytes, is_mostly_utf8: bool) -> bool:
        if not _decodes_as(raw, UTF8):
            return False
        if self._declared == UTF8 or not _decodes_as(raw, self._declared):
            return True
        as_utf8, as_declared = _decoding_penalty(raw, UTF8), _decoding_penalty(raw, self._declared)
        # Two bytes of a double-byte page are often UTF-8 by chance, but not for an East Asian character.
        may_be_chance = self._declared in DOUBLE_BYTE and not set(map(_script, raw.decode())) & set(EAST_ASIAN)
        return as_utf8 < as_declared or (as_utf8 == as_declared and is_mostly_utf8 and not may_be_chance)


def _raw(text: str, parsed_as: str) -> bytes | None:
    """Return the bytes that the parser decoded into this text, or None if they cannot be recovered."""
    try:
        return text.encode(parsed_as, "surrogateescape")
    except UnicodeEncodeError:  # The repair of a damaged file has decoded escapes already.
        return None


def _decodes_as(raw: bytes, page: str) -> bool:
    try:
        raw.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _sample(texts: list[bytes]) -> bytes:
    """Return the shortest texts joined, up to `SAMPLE_BYTES`.

    Each is kept whole: half a character would count against its code page.
    """
    by_length = sorted(texts, key=len)
    sample = b"\n".join(by_length)
    return sample[:SAMPLE_BYTES].rpartition(b"\n")[0] if len(sample) > SAMPLE_BYTES else sample


def _page_of_file(sample: bytes, declared: str) -> str:
    """Return the declared page, unless another gives both fewer oddities and more words that the importer knows."""
    oddities, unknown = _decoding_penalty(sample, declared)
    # Exporters write the Western page by default. Any other was chosen, and stands while the bytes fit it.
    if oddities <= 0 or (declared != WESTERN and _decodes_as(sample, declared)):
        return declared
    scores = {page: _decoding_penalty(sample, page) for page in LIKELY_PAGES}
    better = [page for page, score in scores.items() if score[0] < oddities and score[1] < unknown]
    return min(better, key=scores.__getitem__, default=declared)


def _decoding_penalty(raw: bytes, page: str) -> tuple[int, int]:
    """Return a sort key, lowest for the best code page: (oddities - 2 × known words, -known words)."""
    text = raw.decode(page, "replace")
    words = {word for word in re.findall(r"[^\s\x00-\x40\x5b-\x60\x7b-\x7f]+", text) if word.isalpha()}
    known = sum(any(look_up(word, table) for table in ("role", "use")) for word in words if not word.isascii())
    return _count_oddities(text) - 2 * known, -known


def _count_oddities(text: str) -> int:
    """Count the characters and sequences that are rare in real words but common in wrongly decoded text."""
    count = sum(
        not each.isascii() and each not in USUAL_SYMBOLS and _script(each) not in USUAL_SCRIPTS for each in text
    )
    for one, other in pairwise(text):
        if one.isalpha() and other.isalpha() and not (one + other).isascii():
            scripts = {_script(one), _script(other)}
            if scripts & set(EAST_ASIAN):
                count += one.islower() or other.islower()
            else:
                count += len(scripts) > 1 or (one.islower() and other.isupper())
    return count + len(re.findall("[À-ž]{3}", text))


def _script(character: str) -> str:
    return unicodedata.name(character, "").partition(" ")[0]
