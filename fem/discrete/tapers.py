"""The elements of tapered members.

Each has the exact first-order stiffness of its own stretch of the taper. Its axial force and its span loads
act as on a prismatic element, which errs with the fourth power of its length.
"""

from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Floats, Ints
from fem.kernels.records import PARTIAL_LOAD, Elements, Lines
from fem.model.tapers import properties_along

if TYPE_CHECKING:
    from fem.discrete.mesh import Tables

# Gauss's points, from the middle of an element, and their weights.
_PLACES, _WEIGHTS = (each / 2 for each in np.polynomial.legendre.leggauss(5))
# Results are within 1e-4 if the logarithm of a property changes by no more than the first along an element,
# nor that change times the square of the element's share of its member by more than the second.
_MOST_CHANGE, _MOST_ERROR = 0.06, 2.5e-5


class Tapers:
    """Gives the tapered elements of a mesh, those in `index`, their own stiffness and mass.

    weights: for `share_loads`. mass_tilt (elements,): half the change in mass per length along each.
    arm_mass (2, elements): the mass per length of the rigid arms.
    strength_change (elements,): the share by which the squash load or the plastic moment changes along each.
    """

    def __init__(self, tables: "Tables", lines: Lines, elements: Elements) -> None:
        self._tables, self._count, tapers = tables, len(elements), tables.model.tapers
        self._row = np.full(len(lines), -1)
        self._row[tapers["member"]] = np.arange(len(tapers))
        self.index = index = np.flatnonzero(self._row[elements["line"]] >= 0)
        own = elements[index]
        line, start, end, length = own["line"], own["station0"], own["station1"], own["length"]
        A, I, shear_rigidity, mass = self.properties(line, _points(start, end))
        E = tables.frame.sections["E"][tables.frame.members["section"][line]]
        axial, bending = 1 / (E[:, None] * A), 1 / (E[:, None] * I)
        shear = np.divide(1, shear_rigidity, out=np.zeros_like(A), where=shear_rigidity > 0)

        own["EI"], own["axial_stiffness"] = 1 / (bending @ _WEIGHTS), 1 / (length * (axial @ _WEIGHTS))
        own["slenderness"], own["shear"] = length**2 / own["EI"], shear @ _WEIGHTS * own["EI"] / length**2
        own["stretching"], own["mass"] = length * (axial @ (_WEIGHTS * _PLACES)), mass @ _WEIGHTS
        _set_bending(own, bending * own["EI"][:, None], shear * (own["EI"] / length**2)[:, None])
        elements[index] = own
        self._share = end - start
        self._change = np.ptp(np.log([A, I]), axis=2).max(0) / np.ptp(_PLACES)
        self.strength_change = np.zeros(len(elements))
        self.strength_change[index] = np.ptp(np.log([A, np.sqrt(A * I)]), axis=2).max(0) / np.ptp(_PLACES)
        self._weigh(lines, elements, mass)

    def properties(self, members: Ints, stations: Floats) -> Floats:
        """(4, n, points): A, I, GA and mass at shares (n, points) of n tapered members."""
        model, frame, row = self._tables.model, self._tables.frame, self._row[members]
        keys = [
            frame.members["section"][members],
            model.tapers["section"][row],
            model.tapers["exponent"][row],
        ]
        kinds, kind_of = np.unique(np.column_stack(keys), axis=0, return_inverse=True)
        found, sections = np.empty((4, *stations.shape)), list(model.sections.values())
        for kind, (start, end, exponent) in enumerate(kinds):
            ends, alike = [int(start), int(end)], kind_of.ravel() == kind
            found[:, alike] = properties_along(
                sections[ends[0]], sections[ends[1]], frame.sections[ends], exponent, stations[alike]
            )
        return found

    def _weigh(self, lines: Lines, elements: Elements, mass: Floats) -> None:
        index, line = self.index, elements["line"][self.index]
        heads, tails = (np.unique(lines[key][line]) for key in ("first_element", "last_element"))
        arms = np.append(heads, tails)
        start = np.concatenate([elements["station0"][index], 0 * heads, elements["station1"][tails]])
        end = np.concatenate([elements["station1"][index], elements["station0"][heads], 1 + 0 * tails])
        on_arms = self.properties(elements["line"][arms], _points(start, end)[len(index) :])[3]
        mass = np.vstack([mass, on_arms])
        mean, tilt = mass @ _WEIGHTS, 6 * mass @ (_WEIGHTS * _PLACES)
        self.mass_tilt, self.arm_mass = np.zeros(self._count), np.array([elements["mass"]] * 2)
        self.mass_tilt[index] = tilt[: len(index)]
        self.arm_mass[0, heads], self.arm_mass[1, tails] = mean[len(index) :].reshape(2, -1)

        weights = np.zeros(len(mass), PARTIAL_LOAD)
        weights["element"], weights["start"], weights["end"] = np.append(index, arms), start, end
        whole = lines[elements["line"][weights["element"]]]
        length = (end - start) * whole["length"]
        weights["fy"] = (elements["mass"][whole["first_element"]] - mean) * length
        weights["tilt_y"] = -tilt * length
        self.weights = weights[end > start]

    def pieces(self) -> Ints:
        """How to cut each element of the mesh. A steep taper asks again, since it is steepest at one end."""
        needed = np.maximum(self._change / _MOST_CHANGE, np.cbrt(self._change * self._share**2 / _MOST_ERROR))
        pieces = np.ones(self._count, np.int64)
        # The margin keeps an element that is only just too long from being halved.
        pieces[self.index] = np.where(needed > 1.25, np.ceil(needed).clip(max=32), 1)
        return pieces


def _points(start: Floats, end: Floats) -> Floats:
    points: Floats = start[:, None] + (end - start)[:, None] * (0.5 + _PLACES)
    return points


def _set_bending(elements: Elements, bending: Floats, shear: Floats) -> None:
    """From 1/EI and 1/(GA L²) at the Gauss points, each times the element's own EI."""
    moments = np.array([_PLACES - 0.5, _PLACES + 0.5])
    mean_shear = elements["shear"][:, None, None]
    flexibility = np.einsum("ig,jg,eg->eij", moments, moments, bending * _WEIGHTS) + mean_shear
    stiffness = np.linalg.inv(flexibility)
    extra = stiffness - np.linalg.inv(np.array([[2, -1], [-1, 2]]) / 6 + mean_shear)
    extra *= (elements["EI"] / elements["length"])[:, None, None]
    elements["taper00"], elements["taper01"], elements["taper11"] = (
        extra[:, 0, 0],
        extra[:, 0, 1],
        extra[:, 1, 1],
    )
    # The end rotations of a simple span under a uniform load to its left, which these moments take back.
    turns = (
        bending @ (_WEIGHTS * moments * (_PLACES**2 - 0.25) / 2).T + (shear @ (_WEIGHTS * _PLACES))[:, None]
    )
    elements["fixing"] = -np.einsum("eij,ej->e", stiffness, turns) / 2
