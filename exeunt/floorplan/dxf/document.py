"""Opening a DXF file, or saying why it cannot be opened."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ezdxf
from ezdxf import recover
from ezdxf.document import Drawing as Document

from exeunt.errors import ExeuntError
from exeunt.floorplan.dxf.drawing import Findings

EXPORT_AGAIN = "Export the floor plan from your CAD program as DXF."
OTHER_FORMATS = {b"AC10": "a DWG file", b"%PDF": "a PDF file", b"ISO-10303": "an IFC or STEP file"}
SNIFFED_BYTES = 65536


def open_document(path: Path, findings: Findings) -> Document:
    """The parsed file, repaired if need be."""
    _check_is_whole_dxf(path)
    try:
        return ezdxf.readfile(path)
    except Exception:  # The parser raises anything from KeyError to StopIteration on a damaged file.
        try:
            document, _ = recover.readfile(path)
        except Exception as error:
            raise ExeuntError(f"{path}: the DXF file is damaged beyond repair ({error}). {EXPORT_AGAIN}") from error
    findings.warn("repaired", "The file is damaged and was repaired. Check the picture for missing parts.")
    return document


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


def _check_is_whole_dxf(path: Path) -> None:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise ExeuntError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise ExeuntError(f"{path}: cannot be read ({error.strerror}). Name a DXF file that you may read.") from None
    if not content.strip():
        raise ExeuntError(f"{path}: the file is empty. {EXPORT_AGAIN}")
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ExeuntError(f"{path}: this is {kind}, not a DXF file. {EXPORT_AGAIN}")
    if b"SECTION" not in content[:SNIFFED_BYTES]:
        raise ExeuntError(f"{path}: this is not a DXF file. {EXPORT_AGAIN}")
    # Repairing a truncated file would give a building that lacks walls and looks whole.
    if b"EOF" not in content.rpartition(b"ENDSEC")[2][:64]:
        raise ExeuntError(f"{path}: the DXF file is truncated: it has no end mark. Copy or export it again.")
