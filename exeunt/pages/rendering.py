"""Filling a template. Everything is escaped, so that a name from a drawing or scenario stays text."""

import base64
import io
import math
import warnings
from importlib.metadata import version
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from exeunt.floorplan.building import storey_title
from exeunt.results.caveats import question_text


def render(package: str, template: str, **values: Any) -> str:
    """Return a Jinja template filled with `values`. It is looked for in `package`, and then among the shared ones."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("exeunt.pages")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "duration": duration, "storey": storey_title, "question": question_text}
    return environment.get_template(template).render(version=version("exeunt"), **values)


def number(value: float | None, decimals: int = 0) -> str:
    """Return a number with thousands separators and a true minus sign, or a dash if it is missing."""
    if value is None or not math.isfinite(value):
        return "–"
    return f"{value:z,.{decimals}f}".replace("-", "−")


def duration(seconds: float) -> str:
    """Return a time as in "3 min 20 s", or a dash if it is not finite."""
    if not math.isfinite(seconds):
        return "–"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min" + f" {rest} s" * bool(rest) if minutes else f"{rest} s"


def png_data_url(png: bytes) -> str:
    """Return a PNG image as a data URL."""
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def figure_data_url(figure: Figure, dpi: int = 170) -> str:
    """Return a matplotlib figure as a PNG data URL."""
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # The picture shows a box for it.
        figure.savefig(image, format="png", dpi=dpi)
    return png_data_url(image.getvalue())
