"""Opening a DXF file, or saying why it cannot be opened."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO, TextIOWrapper
from itertools import islice

import ezdxf
from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.tagger import binary_tags_loader

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.formats.dxf.code_pages import UTF8, TextDecoder, codec_of
from exeunt.floorplan.formats.dxf.entities import stored_text
from exeunt.floorplan.vocabulary.cad_escapes import unescaped
from exeunt.limits import MOST_ENTITIES

EXPORT_AGAIN = "Export the floor plan from your CAD program as DXF."
OTHER_FORMATS = {b"AC10": "a DWG file", b"%PDF": "a PDF file", b"ISO-10303": "an IFC or STEP file"}
"""The first bytes of files that are often given in place of a DXF file."""
SNIFFED_BYTES = 65536
"""A DXF file's first section must start within this many bytes."""
BINARY_MARK = b"AutoCAD Binary DXF"
DECIMAL_COMMA = re.compile(rb"(\n *(?:[1-5]\d|1[1-4]\d|2[1-3]\d)\r?\n *[-+]?\d+),(?=\d+(?:[eE][-+]?\d+)? *\r?\n)")
"""Matches a real number with a decimal comma. Some exporters follow the locale, and repair would drop the fraction."""
ENTITY_START = re.compile(rb"\n *0\r?\n3?[A-Z]")
"""Matches the group code 0 and a type's name. A mere value of 0 does not match, as a numeric group code follows it."""


def open_document(content: bytes, notes: ReadingNotes) -> tuple[Document, TextDecoder]:
    """Return the parsed DXF file, repaired if necessary, and the decoder for its names and labels."""
    _check_before_parsing(content)
    try:
        document = _parse(content)
        parsed_as = UTF8 if _is_unicode(document) else document.encoding
    except Exception:  # The parser raises anything from KeyError to StopIteration on a damaged file.
        try:
            content = DECIMAL_COMMA.sub(rb"\1.", content)
            document, _ = recover.read(BytesIO(content))
            parsed_as = recover.detect_encoding(recover.bytes_loader(BytesIO(content)))
        except Exception as error:
            cause = unescaped(str(error))
            raise ExeuntError(f"the DXF file is damaged beyond repair ({cause}). {EXPORT_AGAIN}") from error
        notes.warn("repaired", "The file is damaged and was repaired. Check the picture for missing parts.")
    code_page = codec_of(str(document.header.get("$DWGCODEPAGE", "")))
    texts = _names_and_labels(document)
    return document, TextDecoder(texts, parsed_as=parsed_as, code_page=code_page, is_unicode=_is_unicode(document))


@contextmanager
def quiet_parser() -> Iterator[None]:
    """Keep ezdxf's remarks about handles and tags, which a user cannot act on, off the terminal."""
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _parse(content: bytes) -> Document:
    """Parse as `ezdxf.readfile` does, but from the bytes that were checked and hashed."""
    if content.startswith(BINARY_MARK):
        return Document.load(binary_tags_loader(content))
    encoding = dxf_stream_info(TextIOWrapper(BytesIO(content), "utf-8", "ignore")).encoding
    return ezdxf.read(TextIOWrapper(BytesIO(content), encoding, "surrogateescape"))


def _is_unicode(document: Document) -> bool:
    return (document.loaded_dxfversion or document.dxfversion) >= ezdxf.const.DXF2007


def _names_and_labels(document: Document) -> Iterator[str]:
    for entity in document.entitydb.values():
        kind, attributes = entity.dxftype(), vars(entity.dxf)
        yield from (attributes.get(key) or "" for key in ("layer", "linetype"))
        if kind in ("LAYER", "LTYPE", "BLOCK_RECORD", "INSERT"):
            yield attributes.get("name") or ""
        elif kind in ("TEXT", "MTEXT", "ATTRIB"):
            with suppress(Exception):  # A malformed entity is reported when it is read.
                yield stored_text(entity)[0]


def _check_before_parsing(content: bytes) -> None:
    if not content or content.isspace():
        raise ExeuntError(f"the file is empty. {EXPORT_AGAIN}")
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ExeuntError(f"this is {kind}, not a DXF file. {EXPORT_AGAIN}")
    if b"SECTION" not in content[:SNIFFED_BYTES]:
        raise ExeuntError(f"this is not a DXF file. {EXPORT_AGAIN}")
    # Repairing a truncated file would give a building that lacks walls and looks whole.
    if b"EOF" not in content[max(content.rfind(b"ENDSEC"), 0) :][:70]:
        raise ExeuntError("the DXF file is truncated: it has no end mark. Copy or export it again.")
    if _has_too_many_entities(content):
        raise ExeuntError(
            f"the file holds over the limit of {MOST_ENTITIES:,} entities. Purge it in your CAD program, or "
            "export the floor plans alone."
        )


def _has_too_many_entities(content: bytes) -> bool:
    starts: Iterator[object] = ENTITY_START.finditer(content)
    if content.startswith(BINARY_MARK):
        starts = (tag for tag in binary_tags_loader(content) if tag.code == 0)
    with suppress(Exception):  # The parser's: it meets the same damage again, and then that is reported.
        return any(islice(starts, MOST_ENTITIES, None))
    return False
