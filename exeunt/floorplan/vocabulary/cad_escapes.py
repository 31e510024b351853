r"""The `\U+` and `\M+` escapes, by which DXF writes characters that its code page lacks."""

import re

DOUBLE_BYTE_PAGES = {"1": "cp932", "2": "cp950", "3": "cp949", "4": "johab", "5": "gbk"}
"""By the digit after `\\M+`."""
_ESCAPE = r"\\U\+((?:000[12])?[0-9A-F]{4})|\\M\+([1-5])([0-9A-F]{4})"
_IN_TEXT = re.compile(_ESCAPE, re.IGNORECASE)
_IN_MTEXT = re.compile(rf"\\\\|{_ESCAPE}", re.IGNORECASE)


def unescaped(text: str, *, is_mtext: bool = False) -> str:
    """Return the text with its escapes decoded, and U+FFFD for invalid characters. MTEXT keeps its formatting codes."""
    if text.isascii() and "\\" not in text:
        return text

    def decoded(escape: re.Match[str]) -> str:
        if escape[1]:
            character = chr(int(escape[1], 16))
        elif escape[2]:
            character = bytes.fromhex(escape[3]).lstrip(b"\0").decode(DOUBLE_BYTE_PAGES[escape[2]], "replace")
        else:
            return escape[0]
        if is_mtext and character in ("\\", "{", "}"):
            return "\\" + character
        return max(character, " ")  # A control character has no place in a name.

    text = (_IN_MTEXT if is_mtext else _IN_TEXT).sub(decoded, text)
    # A character past U+FFFF comes as two escapes. This joins them, and replaces a half that stands alone.
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
