"""From a DXF file to a `Drawing` of what CAD would show. Start at `reading.py`."""
