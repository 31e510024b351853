"""Between points as complex numbers and shapely's geometries."""

from dataclasses import dataclass

import shapely
from shapely import LineString, Polygon, affinity


@dataclass(frozen=True)
class Frame:
    """Local coordinates: `axis` is where 1 lies from the origin, and `mirrored` turns the y axis over."""

    origin: complex = 0j
    axis: complex = 1 + 0j
    mirrored: bool = False

    def __call__(self, point):
        return self.origin + self.axis * (complex(point).conjugate() if self.mirrored else point)

    def within(self, outer):
        """Return the frame that applies this one, and then `outer`."""
        axis = outer.axis * (self.axis.conjugate() if outer.mirrored else self.axis)
        return Frame(outer(self.origin), axis, self.mirrored != outer.mirrored)

    def place(self, geometry):
        x, y = self.axis, self.axis * (-1j if self.mirrored else 1j)
        return affinity.affine_transform(geometry, [x.real, y.real, x.imag, y.imag, *xy(self.origin)])


def xy(point):
    return (point.real, point.imag)


def corners(low, high):
    return [complex(low), complex(high.real, low.imag), complex(high), complex(low.real, high.imag)]


def line_through(*points):
    return LineString([xy(point) for point in points])


def polygon(points):
    return Polygon([xy(point) for point in points])


def points_of(geometry):
    return [complex(x, y) for x, y in shapely.get_coordinates(geometry).tolist()]


def extent(geometry):
    """Return the lower left and upper right corners of the bounding box."""
    left, bottom, right, top = geometry.bounds
    return complex(left, bottom), complex(right, top)


def rings_of(area):
    """Return the corners of each outline and hole."""
    return [points_of(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(area))]


def middle_of(area):
    """Return a point well inside an area."""
    return points_of(area.centroid if area.contains(area.centroid.buffer(0.5, 1)) else area.point_on_surface())[0]
