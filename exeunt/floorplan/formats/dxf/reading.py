"""The steps of reading a DXF file as a drawing."""

from exeunt.floorplan.drawing import Drawing, ReadingNotes
from exeunt.floorplan.formats.dxf.document import open_document, quiet_parser
from exeunt.floorplan.formats.dxf.flattening import flatten
from exeunt.floorplan.formats.dxf.tables import Tables


def read_drawing(content: bytes, notes: ReadingNotes) -> Drawing:
    """Return a DXF file's strokes, labels and dimensions, in its own units. What cannot be read goes into `notes`."""
    with quiet_parser():
        document, decoder = open_document(content, notes)
    return flatten(Tables(document, decoder), notes)
