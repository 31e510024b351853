"""From a `Drawing` to a `Building`, whatever file it came from. `building_reader.py` lists the steps."""
