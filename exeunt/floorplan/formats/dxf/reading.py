"""The steps of reading a DXF file as a drawing."""

from pathlib import Path

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import Drawing, ReadingNotes
from exeunt.floorplan.formats.dxf.document import open_document, quiet_parser
from exeunt.floorplan.formats.dxf.flattening import flatten
from exeunt.floorplan.formats.dxf.tables import Tables


def read_drawing(path: Path, notes: ReadingNotes) -> Drawing:
    """Return the file's strokes, labels and dimensions, in its own units. What cannot be read is noted."""
    with quiet_parser():
        document, decoder = open_document(path, notes)
    try:
        return flatten(Tables(document, decoder), notes)
    except ExeuntError as error:
        raise ExeuntError(f"{path}: {error}") from None
