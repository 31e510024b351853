"""From a `Drawing` to a `Building`, whatever file it came from. `building_reader.py` lists the steps.

Lengths are in metres, except in the steps that run before the unit is known, which say so.
"""
