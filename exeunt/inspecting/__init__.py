"""Telling the user what was understood of a building, for `exeunt inspect` and `exeunt init`."""
