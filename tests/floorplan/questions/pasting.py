"""Pasting offered answers into a scenario, as a user would."""

import re

import exeunt
from exeunt.floorplan.assembly import assemble


def pasted(text, lines):
    """Return a scenario with an answer's lines at its end, or in the table that their comment names."""
    for block in lines.split("\n\n"):
        table = re.match(r"# in (\S+)\n", block)
        if table is None:
            text += f"\n{block}\n"
        elif f"\n{table[1]}\n" in f"\n{text}":
            text = f"\n{text}".replace(f"\n{table[1]}\n", f"\n{table[1]}\n{block}\n", 1)
        else:
            text += f"\n{table[1]}\n{block}\n"
    return text


def building_with(drawing, *answers):
    """Return the building of a drawing's file, with these lines pasted into its scenario."""
    text = f'[plan]\nfile = "{drawing.name}"\n'
    for lines in answers:
        text = pasted(text, lines)
    drawing.with_suffix(".toml").write_text(text, encoding="utf-8")
    return assemble(exeunt.load(drawing.with_suffix(".toml")))
