"""A quantity over a storey's floor, and the bands of colour in which a page shows it."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from exeunt.pages.rendering import png_data_url

_SMOOTH_PIXELS = 900


@dataclass(frozen=True)
class FloorMap:
    """A quantity on a grid over a storey, NaN where there is no value.

    Cell [row, column] starts at `origin` plus (column, row) times `cell`, in metres.
    """

    origin: tuple[float, float]
    cell: float
    values: NDArray[Any]

    def spread(self, reach: float) -> "FloorMap":
        """Return a map whose empty cells take the nearest value within `reach` metres, so colour meets the walls."""
        away, nearest = ndimage.distance_transform_edt(np.isnan(self.values), self.cell, return_indices=True)
        return replace(self, values=np.where(away <= reach, self.values[tuple(nearest)], np.nan))

    def smoothed(self) -> "FloorMap":
        """Return the map interpolated onto smaller cells, so that bands have curved edges."""
        times = int(np.clip(_SMOOTH_PIXELS // max(self.values.shape), 1, 6))
        values = ndimage.zoom(self.values, times, order=1, mode="nearest", grid_mode=True)
        return replace(self, cell=self.cell / times, values=values)

    @property
    def highest(self) -> float:
        """The largest value, or 0 if there is none above that."""
        return float(np.max(self.values, initial=0, where=~np.isnan(self.values)))


@dataclass(frozen=True)
class Bands:
    """A colour scale in bands. Each starts at its edge, the last has no end, and values under the first stay clear."""

    edges: Sequence[float]
    colours: Sequence[str]
    labels: Sequence[str]

    def picture(self, floor_map: FloorMap) -> str:
        """Return the map in these colours as a PNG data URL, with north at the top."""
        numbers = np.digitize(np.nan_to_num(floor_map.values[::-1], nan=-np.inf), self.edges)
        image, png = Image.fromarray(numbers.astype(np.uint8)), io.BytesIO()
        image.putpalette((255 * to_rgba_array(["white", *self.colours])[:, :3]).round().astype(np.uint8).tobytes())
        image.save(png, "png", transparency=0, optimize=True)
        return png_data_url(png.getvalue())


def bands_at(edges: Sequence[float], palette: str, *, is_open: bool = True) -> Bands:
    """Return bands between these edges, from a matplotlib palette. `is_open` adds one beyond the last edge."""
    labels = [f"{low:,.4g}–{high:,.4g}" for low, high in pairwise(edges)] + [f"over {edges[-1]:,.4g}"] * is_open
    colours = [to_hex(colour) for colour in colormaps[palette](np.linspace(0.08, 0.85, len(labels)))]
    return Bands([max(edge, 1e-6) for edge in edges[: len(labels)]], colours, labels)


def bands_up_to(highest: float, palette: str, least: float = 0) -> Bands:
    """Return bands with round edges that reach from `least` to `highest`, or to 10 if that is more."""
    edges = MaxNLocator(7, steps=[1, 2, 3, 5, 6, 10], integer=True).tick_values(0, max(highest, 10))
    return bands_at([least, *edges[1:]], palette, is_open=False)
