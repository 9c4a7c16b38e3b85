"""A foundation as springs at Gauss's points, which follow the curve of each element between its nodes.

A member is cut into cells, each with two springs. A cell ends wherever the member is known to lift off, so
that the pressure is smooth within it.
"""

from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Floats, Ints, copy_records, largest, sum_by
from fem.errors import InputError
from fem.kernels.records import BED_SPRING, JOINT, PARTIAL_LOAD, RIGID, Frame, Loading, Trial
from fem.model.foundations import ground_sides

if TYPE_CHECKING:
    from fem.discrete.mesh import Mesh

# An element's length times Hetényi's β, and its kL²/GA, that keep results within 1e-4.
_BENDING_WAVE, _SHEAR_WAVE = 0.15, 2e-4
_MOST_PIECES = 50_000
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
# Where a member that may lift off has cells, however few its elements. They shrink with the
# contact as it tips over.
_GRID, _TOES = np.arange(1, 32) / 32, 2.0 ** -np.append(np.arange(2.125, 8, 0.25), [10, 13])
# The edge of a contact is placed to this share of its length.
_SETTLED = 2e-5


def waves_along(mesh: "Mesh") -> Floats:
    """Each element's length times Hetényi's β, the fourth root of k/4EI."""
    elements, foundations = mesh.elements, mesh.model.foundations
    k = sum_by(foundations["member"], foundations["stiffness"], len(mesh.lines))[elements["line"]]
    waves: Floats = elements["length"] * (k / (4 * elements["EI"])) ** 0.25
    return waves


def foundation_pieces(mesh: "Mesh") -> Ints:
    """How to cut each element."""
    elements, waves = mesh.elements, waves_along(mesh)
    needed = np.maximum(waves / _BENDING_WAVE, 2 * waves**2 * np.sqrt(elements["shear"] / _SHEAR_WAVE))
    if needed.max() > _MOST_PIECES:
        cause = "its foundation is too stiff for a member so slender; check its unit, or use supports"
        raise InputError(cause, mesh.line_name(elements["line"][needed.argmax()]))
    # An element's curve is found from the rotation of a node that it is rigidly joined to.
    jointed = (elements["joint0"] != RIGID) & (elements["joint1"] != RIGID) & (waves > 0)
    pieces: Ints = np.maximum(np.ceil(needed), 1 + jointed).astype(np.int64)
    return pieces


class Bed:
    """The foundations of a mesh. A spring's stretch is positive into the ground.

    For each cell: its `element`, its `row` of the model's foundations, and its `ends` (cells, 2) as shares of
    the element, which lie beyond 0 and 1 under a rigid arm. normal (foundations, 2): into the ground.
    row_of (lines,): the foundation of each, or -1.
    """

    def __init__(self, mesh: "Mesh") -> None:
        self._mesh, model, elements = mesh, mesh.model, mesh.elements
        self._foundations = foundations = model.foundations.records
        lines = mesh.lines[foundations["member"]]
        dx, dy = (mesh.coordinates[lines["second"]] - mesh.coordinates[lines["first"]]).T
        self.sides = ground_sides(model.coordinates, model.members, foundations)
        self.normal = (self.sides * np.array([-dy, dx]) / np.hypot(dx, dy)).T
        self.row_of = np.full(len(mesh.lines), -1)
        self.row_of[foundations["member"]] = np.arange(len(foundations))
        self.element, self.ends = self._cells()
        self.row = self.row_of[elements["line"][self.element]]
        self.places = self.ends[:, :1] + np.diff(self.ends) * _GAUSS
        self._rates, self._bubble = self._stretch_rates(self.places)

    def _cells(self) -> tuple[Ints, Floats]:
        mesh, elements = self._mesh, self._mesh.elements
        start, share = elements["station0"], elements["station1"] - elements["station0"]
        lifting = self._foundations["member"][self._foundations["lift_off"] == 1]
        widest = np.zeros(len(mesh.lines))
        np.maximum.at(
            widest, elements["line"], np.maximum(share, start * (np.diff(elements["line"], prepend=-1) > 0))
        )
        marks: list[tuple[Ints, Floats]] = [
            (self._foundations["member"], np.array([0.0, 1.0])),
            (lifting, np.append(_TOES, 1 - _TOES)),
            (lifting[widest[lifting] > 1 / 16], _GRID),
        ]
        member = np.concatenate([*(np.repeat(each, len(at)) for each, at in marks), mesh.contact_edges[0]])
        station = np.concatenate([*(np.tile(at, len(each)) for each, at in marks), mesh.contact_edges[1]])
        marked = np.searchsorted(2 * elements["line"] + start, 2 * member + station, side="right") - 1
        marked = np.maximum(marked, mesh.lines["first_element"][member])
        bedded = np.flatnonzero(self.row_of[elements["line"]] >= 0)
        element = np.append(np.repeat(bedded, 3), marked)
        place = np.append(np.tile([0.0, 0.5, 1.0], len(bedded)), (station - start[marked]) / share[marked])
        order = np.lexsort((place, element))
        element, place = element[order], place[order]
        cell = np.flatnonzero((np.diff(element) == 0) & (np.diff(place) > 1e-8))
        return element[cell], np.column_stack([place[cell], place[cell + 1]])

    def _stretch_rates(self, places: Floats) -> tuple[Floats, Floats]:
        """At shares (cells, n) of their elements: the stretch per movement of the nodes (6, cells, n), and
        the part of that per rotation which bends the element (2, cells, n)."""
        own, (nx, ny) = self._mesh.elements[self.element, None], self.normal[self.row].T[..., None]
        s, length, cos, sin = places.clip(0, 1), own["length"], own["cos"], own["sin"]
        across, bulge = ny * cos - nx * sin, length * s * (1 - s)
        skew = (0.5 - s) / (1 + 12 * own["shear"])
        # A joint's rotation is not a node's, so the element beside one is taken to bend in a circle.
        rigid0, rigid1 = own["joint0"] == RIGID, own["joint1"] == RIGID
        bubble = (
            across
            * bulge
            * np.array(
                [rigid0 * np.where(rigid1, skew + 0.5, 1.0), rigid1 * np.where(rigid0, skew - 0.5, -1.0)]
            )
        )
        chord, beyond, rates = bubble.sum(0) / length, across * length * (places - s), []
        for end, share, sign in ((0, 1 - s, 1), (1, s, -1)):
            x, y = share * nx - sign * chord * sin, share * ny + sign * chord * cos
            turning = own[f"arm{end}_x"] * y - own[f"arm{end}_y"] * x + share * beyond
            rates += [x, y, turning + bubble[end]]
        return np.array(rates), bubble

    def stations(self, places: Floats) -> Floats:
        """Shares (cells, n) of their elements, as shares of their members."""
        start, end = (self._mesh.elements[key][self.element, None] for key in ("station0", "station1"))
        stations: Floats = start + (end - start) * places
        return stations

    def under(self, frame: Frame) -> Frame:
        """The frame with these springs after its others."""
        springs, foundations = np.empty(self.places.size, BED_SPRING), self._foundations[self.row]
        springs["element"] = np.repeat(self.element, 2)
        for key, rates in zip(("x0", "y0", "r0", "x1", "y1", "r1"), self._rates, strict=True):
            springs[key] = rates.ravel()
        length = np.diff(self.ends).ravel() * self._mesh.elements["length"][self.element]
        stiffness = np.repeat(0.5 * length * foundations["stiffness"], 2)
        lifting = np.flatnonzero(np.repeat(foundations["lift_off"], 2))
        joints = np.zeros(len(lifting), JOINT)
        # The last law but one is a tie's, which resists only a positive stretch.
        joints["spring"], joints["law"] = len(frame.stiffness) + lifting, len(frame.laws.table) - 2
        joints["element"], joints["scale"], joints["reference"] = -1, stiffness[lifting], stiffness[lifting]
        return frame._replace(
            bed=springs,
            stiffness=np.append(frame.stiffness, stiffness),
            joints=np.append(frame.joints, joints),
        )

    def forces(self, trial: Trial) -> Floats:
        """(cells, 2): that of each spring."""
        return trial.force[-self.places.size :].reshape(-1, 2)

    def pressed(self, x: Floats) -> Floats:
        """(cells, 2): how far the ends of each cell have moved into the ground."""
        elements = self._mesh.elements[self.element]
        moves = x[3 * np.array([elements["first"], elements["second"]])[:, None] + np.arange(3)[:, None]]
        pressed: Floats = np.einsum("icn,ic->cn", self._stretch_rates(self.ends)[0], moves.reshape(6, -1))
        return pressed

    def contact(self, x: Floats) -> tuple[Floats, Floats]:
        """For each cell, the share of it that bears on the ground; and the station where that changes, or
        NaN."""
        pressed, lifts = self.pressed(x), self._foundations["lift_off"][self.row] == 1
        pressed[np.abs(pressed) <= 1e-10 * largest(pressed)] = 0.0
        (start, end), size, stations = pressed.T, np.abs(pressed).sum(1), self.stations(self.ends)
        share = np.divide(pressed.clip(0).sum(1), size, out=np.ones(len(size)), where=lifts & (size > 0))
        edge = stations[:, 0] + np.diff(stations).ravel() * np.where(start > 0, share, 1 - share)
        return share, np.where(lifts & (start * end < 0), edge, np.nan)

    def moved_edges(self, x: Floats) -> tuple[Ints, Floats] | None:
        """The member and station of each edge of a contact; None if cells end at them all already."""
        (share, edge), stations = self.contact(x), self.stations(self.ends)
        bearing = sum_by(self.row, share * np.diff(stations).ravel(), len(self.normal))[self.row]
        elements, cut = self._mesh.elements[self.element], ~np.isnan(edge)
        scale = np.minimum(bearing, 8 * (elements["station1"] - elements["station0"]))
        if (np.abs(stations - edge[:, None]).min(1) <= _SETTLED * scale)[cut].all():
            return None
        return elements["line"][cut], edge[cut]

    def as_span_loads(self, loading: Loading, trial: Trial) -> tuple[Loading, Trial]:
        """The same equilibrium with the pressure as a load on the elements, for the forces along them."""
        inside = (self.places[:, 0] > 0) & (self.places[:, 0] < 1)
        element, force, places = self.element[inside], self.forces(trial)[inside], self.places[inside]
        loads, states = copy_records(loading.elements), copy_records(trial.elements)
        added, normal = np.zeros(len(element), PARTIAL_LOAD), self.normal[self.row[inside]]
        added["element"], (added["start"], added["end"]) = element, self.ends[inside].clip(0, 1).T
        for axis, outwards in zip("xy", -normal.T, strict=True):
            added[f"f{axis}"] = outwards * force.sum(1)
            added[f"tilt_{axis}"] = outwards * np.sqrt(3) * np.diff(force).ravel()
            for end, share in enumerate((1 - places, places)):
                loads[f"span{end}_{axis}"] += sum_by(element, outwards * (share * force).sum(1), len(loads))
        for end, bubble in enumerate(self._bubble[:, inside]):
            states[f"moment{end}"] += sum_by(element, (bubble * force).sum(1), len(loads))
        number = len(loading.partial) + np.arange(len(element))
        added["following"] = np.where(np.diff(element, prepend=-1) > 0, loads["partial"][element], number - 1)
        np.maximum.at(loads["partial"], element, number)
        partial = np.append(loading.partial, added)
        return loading._replace(elements=loads, partial=partial), trial._replace(elements=states)
