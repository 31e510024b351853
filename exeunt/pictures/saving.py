"""Saving a figure as a PNG, SVG or PDF file."""

import warnings
from pathlib import Path

from matplotlib.figure import Figure

from exeunt.errors import ExeuntError
from exeunt.files import replacing

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def save_figure(figure: Figure, path: Path) -> Path:
    """Save a figure, and return its path, which differs from `path` if that file was locked."""
    if path.suffix.casefold() not in PICTURE_SUFFIXES:
        raise ExeuntError(f"{path}: a picture's name must end in {', '.join(PICTURE_SUFFIXES)}.")
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # The picture shows a box for it.
        figure.savefig(draft.path, dpi=150)
    return draft.target
