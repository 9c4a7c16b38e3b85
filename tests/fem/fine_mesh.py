"""An independent reference: textbook cubic elements, many to a member, with an unknown at every spring.

It reads a frame's document and shares no code with `fem`. Where `fem` eliminates, it uses Lagrange's
multipliers: for supports, constraints and rigid offsets. Loads and offsets must fall on its nodes, and the
depth of a taper is linear.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.sparse import block_array, block_diag, coo_array, diags_array, eye_array
from scipy.sparse.linalg import eigsh, spsolve

PIECES = 16
_X, _W = np.polynomial.legendre.leggauss(8)
X, W = (1 + _X) / 2, _W / 2
WAYS = ["x", "y", "rotation"]


def _shapes(h, shear, bar):
    """(4, points, 6): the movement along and across, the slope and the curvature. `shear` is 12EI/GAh²."""
    one, x, bubble = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0.5, -0.5, 0]])
    rising = np.array([0, shear, 3, -2]) / (1 + shear)
    rising, bubble = (x, 0 * x) if bar else (rising, bubble)
    wave, none = (x - rising) / 2, 0 * x
    along = np.array([one - x, none, none, x, none, none]).T
    across = np.array([none, one - rising, h * (wave + bubble), none, rising, h * (wave - bubble)]).T
    powers, slope = np.vander(X, 4, increasing=True), np.diag([1.0, 2, 3], 1) / h
    return powers @ np.array([along, across, slope @ across, slope @ slope @ across])


def _turned(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


class Element(NamedTuple):
    """Matrices are in its own axes, and `T` turns global movements into those.

    geometric: per unit of mean axial force, and for the variation about it. load (2, points): global, times
    Gauss's weights. bed: the foundation's stiffness, from which it `lifts` or not.
    """

    member: str
    distance: float
    dofs: list
    h: float
    T: np.ndarray
    shapes: np.ndarray
    bending: np.ndarray
    axial: float
    too_long: float
    curling: np.ndarray
    load: np.ndarray
    geometric: np.ndarray
    mass: np.ndarray
    bed: float
    lifts: bool


class FineMesh:
    def __init__(self, document, pieces=PIECES):
        self.document, self.pieces = document, pieces
        self.points = {name: np.array(point, float) for name, point in document["nodes"].items()}
        self.dofs = {name: [3 * i, 3 * i + 1, 3 * i + 2] for i, name in enumerate(self.points)}
        self.size, self.loads = 3 * len(self.dofs), document["loads"]
        # Linear rows and springs are (dofs, coefficients, ground movement), with a stiffness for a spring.
        self.rows, self.springs, self.levers, self.forces, self.masses, elements = [], [], [], [], [], []
        faces = [[self._face(member, end) for end in (0, 1)] for member in document["members"]]
        self.tied = self.size
        for member, ends in zip(document["members"], faces, strict=True):
            elements += self._elements(member, ends)
        self.e = Element(*map(np.array, zip(*elements, strict=True)))
        for constraint in document.get("constraints", []):
            first, *others = constraint["nodes"]
            for node in others:
                if constraint.get("rigid"):
                    self.levers.append(
                        (self.dofs[first], self.dofs[node], self.points[node] - self.points[first])
                    )
                for way in map(WAYS.index, constraint.get("equal", [])):
                    self.rows.append(([self.dofs[first][way], self.dofs[node][way]], [1, -1], 0.0))
        self.supports = [self._support(node, support) for node, support in document["supports"].items()]
        for load in self.loads:
            if "node" in load:
                self.forces.append(
                    (self.dofs[load["node"]], [load.get(key, 0) for key in ("fx", "fy", "moment")])
                )
        self.masses += [(self.dofs[node][:2], mass) for node, mass in document.get("masses", {}).items()]

    def _new(self, count):
        self.size += count
        return list(range(self.size - count, self.size))

    def _stiffness(self, joint):
        return self.document["joints"][joint]["stiffness"]

    def _support(self, node, support):
        axes = np.eye(3)
        axes[:2, :2] = _turned(support.get("angle", 0.0)).T
        first = len(self.rows), len(self.springs)
        for axis, way, key in zip(axes, WAYS, ("ux", "uy", "rotation"), strict=True):
            ground = sum(load.get(key, 0) for load in self.loads if load.get("node") == node)
            if (held := support.get(way, "free")) == "fixed":
                self.rows.append((self.dofs[node], axis, ground))
            elif held != "free":
                self.springs.append((self.dofs[node], axis, ground, self._stiffness(held)))
        return range(first[0], len(self.rows)), range(first[1], len(self.springs))

    def _chord(self, member):
        chord = np.subtract(*(self.points[node] for node in member["nodes"][::-1]))
        return np.hypot(*chord), _turned(np.arctan2(chord[1], chord[0]))

    def _face(self, member, end):
        """The unknowns and the place of the end of a rigid offset."""
        node, key = member["nodes"][end], ("start_offset", "end_offset")[end]
        arm = self._chord(member)[1] @ [member.get(key, 0) * (1 - 2 * end), member.get(key + "_across", 0)]
        if not arm.any():
            return self.dofs[node], self.points[node]
        self.levers.append((self.dofs[node], self._new(3), arm))
        return self.levers[-1][1], self.points[node] + arm

    def _jointed(self, dofs, joint):
        if joint == "rigid":
            return dofs
        own = self._new(1)
        if joint != "pinned":
            self.springs.append(([dofs[2], *own], [1, -1], 0.0, self._stiffness(joint)))
        return dofs[:2] + own

    def _intensity(self, member, at):
        """(2, n): the line loads at these distances, in global axes."""
        (length, axes), total = self._chord(member), np.zeros((2, len(at)))
        for q in (q for q in self.loads if q.get("member") == member["name"] and "wx" in q):
            start, end = q.get("start", 0), q.get("end", length)
            w = [
                np.interp(at, [start, end], [q[key], q.get(key + "_end", q[key])], 0, 0)
                for key in ("wx", "wy")
            ]
            frames = {"global": np.eye(2), "local": axes, "projected": np.diag(np.abs(axes[::-1, 0]))}
            total += frames[q.get("axes", "global")] @ w
        return total

    def _elements(self, member, faces):
        """A tension member is one bar, which must be taut."""
        bar = member.get("kind") == "tension"
        pieces = 1 if bar else self.pieces
        (length, axes), name, sections = self._chord(member), member["name"], self.document["sections"]
        ends = [sections[member.get(key, member["section"])] for key in ("section", "section_end")]
        step = length / pieces
        low = round(member.get("start_offset", 0) / step)
        high = pieces - round(member.get("end_offset", 0) / step)
        chord, own = faces[1][1] - faces[0][1], [q for q in self.loads if q.get("member") == name]
        h, T = np.hypot(*chord) / (high - low), np.eye(6)
        T[:2, :2] = T[3:5, 3:5] = _turned(np.arctan2(chord[1], chord[0])).T
        points = [
            self._jointed(faces[0][0], member.get("start", "rigid")),
            *(self._new(3) for _ in range(high - low - 1)),
        ]
        points.append(self._jointed(faces[1][0], member.get("end", "rigid")))

        def section(key, at, power=1):
            return np.interp(at, [0, length], [end.get(key, 0) ** (1 / power) for end in ends]) ** power

        nodes = [self.dofs[node] for node in member["nodes"]]
        for node, face, start, end in (
            (nodes[0], faces[0][0], 0, low),
            (nodes[1], faces[1][0], pieces, high),
        ):
            at, size = step * (start + (end - start) * X), step * abs(end - start)
            for dofs, share in ((node, 1 - X), (face, X)):
                self.forces.append((dofs[:2], size * self._intensity(member, at) @ (W * share)))
                self.masses.append((dofs[:2], size * section("mass", at) @ W / 2))
        for q in (q for q in own if "at" in q):
            force = (axes if q.get("axes") == "local" else np.eye(2)) @ [q.get("fx", 0), q.get("fy", 0)]
            self.forces.append((points[round(q["at"] / step) - low], [*force, q.get("moment", 0)]))
        E, expansion = ends[0]["E"], ends[0].get("expansion", 0)
        too_long = sum(expansion * q.get("temperature", 0) * length + q.get("lack_of_fit", 0) for q in own)
        for i in range(high - low):
            at = step * (low + i + X)
            EI, GA = E * section("I", at, 3), ends[0].get("G", 0) * section("shear_area", at)
            shear = 12 * (W @ (1 / GA)) / (W @ (1 / EI)) / h**2 if GA.all() else 0.0
            along, across, slope, curvature = shapes = _shapes(h, shear, bar)
            bending = h * curvature.T * (W * EI) @ curvature
            if shear:
                third = (curvature[-1] - curvature[0]) / (X[-1] - X[0]) / h
                bending += h * np.outer(third, third) / (W @ (1 / EI)) ** 2 * (W @ (1 / GA))
            gradient = sum(
                np.interp(at, [0, length], [q["gradient"], q.get("gradient_end", q["gradient"])])
                for q in own
                if "gradient" in q
            )
            load = step * W * self._intensity(member, at)
            p = T[0, :2] @ load / W
            pull = X * (p - X / 2 * (p[-1] - p[0]) / (X[-1] - X[0]))
            geometric = [h * slope.T * (W * each) @ slope for each in (1.0, W @ pull - pull)]
            mass = h * W * section("mass", at)
            yield Element(
                name, step * (low + i), points[i] + points[i + 1], h, T, shapes, bending,
                E / (h * W @ (1 / section("A", at))), too_long / (high - low),
                -h * (W * EI * expansion * gradient) @ curvature, load, np.array(geometric),
                along.T * mass @ along + across.T * mass @ across, member.get("foundation", 0.0),
                member.get("lift_off", False),
            )  # fmt: skip

    def _assembled(self, matrices, local=True):
        if local:
            matrices = self.e.T.transpose(0, 2, 1) @ matrices @ self.e.T
        places = np.repeat(self.e.dofs, 6, 1).ravel(), np.tile(self.e.dofs, 6).ravel()
        return coo_array((matrices.ravel(), places), (self.size, self.size)).tocsr()

    def _matrix(self, rows):
        matrix = np.zeros((len(rows), self.size))
        for row, (dofs, values, *_) in zip(matrix, rows, strict=True):
            row[dofs] = values
        return matrix

    def _summed(self, parts):
        total = np.zeros(self.size)
        for dofs, values in parts:
            np.add.at(total, dofs, values)
        return total

    def _local(self, u):
        return np.einsum("eij,ej->ei", self.e.T, u[self.e.dofs])

    def _bed(self, u):
        """(elements, 6, 6). A foundation that lifts off is on its member's right."""
        across = self.e.shapes[:, 1]
        bearing = ~self.e.lifts[:, None] | (np.einsum("epi,ei->ep", across, self._local(u)) <= 0)
        return np.einsum("ep,epi,epj->eij", (self.e.bed * self.e.h)[:, None] * W * bearing, across, across)

    def _geometric(self, u):
        local = self._local(u)
        mean = self.e.axial * (local[:, 3] - local[:, 0] - self.e.too_long)
        return mean[:, None, None] * self.e.geometric[:, 0] + self.e.geometric[:, 1]

    def _small(self, u, second_order):
        """Each element's forces and stiffness, in its own axes."""
        e, stretch = self.e, np.array([-1.0, 0, 0, 1, 0, 0])
        k = e.bending + e.axial[:, None, None] * np.outer(stretch, stretch) + self._bed(u)
        k = k + (second_order | ~e.bending.any((1, 2)))[:, None, None] * self._geometric(u)
        share = np.einsum("eab,ebp,eapi->ei", e.T[:, :2, :2], e.load, e.shapes[:, :2]) + e.curling
        return np.einsum("eij,ej->ei", k, self._local(u)) - share - np.outer(e.axial * e.too_long, stretch), k

    def _energy(self, moved):
        """Of each corotational element under its own loads, for global movements (..., elements, 6)."""
        e, local = self.e, np.einsum("eij,...ej->...ei", self.e.T, moved)
        along, across = local[..., 3] - local[..., 0], local[..., 4] - local[..., 1]
        chord = np.arctan(across / (e.h + along))
        bent = np.stack([local[..., 2] - chord, local[..., 5] - chord], -1)

        def form(matrix):
            return np.einsum("...ei,eij,...ej->...e", bent, matrix[:, 2::3, 2::3], bent) / 2

        longer = (along * (2 * e.h + along) + across**2) / (np.sqrt((e.h + along) ** 2 + across**2) + e.h)
        stretch = longer + form(e.geometric[:, 0]) - e.too_long
        p, w = np.einsum("eab,ebp->aep", e.T[:, :2, :2], e.load)
        sag = np.einsum("epi,...ei->...ep", e.shapes[:, 1, :, 2::3], bent)
        work = ((w * np.cos(chord)[..., None] - p * np.sin(chord)[..., None]) * sag).sum(-1)
        for end, share in ((0, 1 - X), (3, X)):
            work = work + p @ share * local[..., end] + w @ share * local[..., end + 1]
        return e.axial * stretch**2 / 2 + form(e.bending) - (e.curling[:, 2::3] * bent).sum(-1) - work

    def _large(self, u):
        """Each element's forces and stiffness in global axes, by complex steps and differences."""
        moved = u[self.e.dofs] + 1e-7 * np.vstack([np.zeros(6), np.eye(6), -np.eye(6)])[:, None]
        forces = self._energy(moved[:, None] + 1e-30j * np.eye(6)[:, None]).imag * 1e30
        bed = self.e.T.transpose(0, 2, 1) @ self._bed(u) @ self.e.T
        stiffness = (forces[1:7] - forces[7:]).transpose(2, 0, 1) / 2e-7 + bed
        return forces[0].T + np.einsum("eij,ej->ei", bed, u[self.e.dofs]), stiffness

    def _equations(self, u, large):
        """The constraints' values and their gradients, and how each row curves with a rotation."""
        rows, values, curving = list(self.rows), [np.dot(u[dofs], by) - to for dofs, by, to in self.rows], []
        for a, b, arm in self.levers:
            now = _turned(u[a[2]]) @ arm if large else arm
            swing = np.array([-now[1], now[0]])
            values += [*(u[b[:2]] - u[a[:2]] - (now - arm if large else swing * u[a[2]])), u[b[2]] - u[a[2]]]
            curving += [(len(rows) + way, a[2], now[way]) for way in (0, 1)]
            rows += [([b[way], a[way], a[2]], [1, -1, -swing[way]]) for way in (0, 1)] + [
                ([b[2], a[2]], [1, -1])
            ]
        return np.array(values), self._matrix(rows), curving

    def _turning(self, multipliers, curving):
        return self._summed((dof, multipliers[row] * lever) for row, dof, lever in curving)

    def _springs(self, u):
        rates, (ground, k) = self._matrix(self.springs), np.reshape([s[2:] for s in self.springs], (-1, 2)).T
        sparse = coo_array(rates).tocsr()
        return k * (rates @ u - ground), rates, sparse.T @ diags_array(k) @ sparse

    def solve(self, order="first"):
        """The displacements. `self.multipliers` go with them."""
        u, multipliers, large = (
            np.zeros(self.size),
            np.zeros(len(self.rows) + 3 * len(self.levers)),
            order == "large",
        )
        for iteration in range(60):
            # The first step is linear, so that strains and settlements show no false forces.
            bent = order != "first" and iteration > 0
            if large and bent:
                forces, k = self._large(u)
            else:
                forces, k = self._small(u, bent)
                forces = np.einsum("eji,ej->ei", self.e.T, forces)
            (values, G, curving), (pulls, rates, springs) = self._equations(u, large), self._springs(u)
            turning = bent * self._turning(multipliers, curving)
            K = self._assembled(k, not (large and bent)) + springs + diags_array(turning)
            residual = self._summed([(self.e.dofs, forces)]) - self._summed(self.forces) + pulls @ rates
            idle = (K.diagonal() == 0) & ~G.any(0)
            system = block_array(
                [[K + diags_array(1.0 * idle), coo_array(G.T)], [coo_array(G), None]], format="csc"
            )
            found = spsolve(system, -np.append(residual + (not large) * turning * u, values))
            u, multipliers = u + found[: self.size], found[self.size :]
            if iteration and np.abs(found[: self.size]).max() < 1e-8 * np.abs(u).max():
                self.multipliers = multipliers
                return u
        raise RuntimeError("the fine mesh did not converge")

    def reactions(self, u):
        """(supports, 3)."""
        pulls = self._springs(u)[0]
        return -np.array(
            [
                sum(self.multipliers[row] * self.rows[row][1] for row in rows)
                + sum(pulls[at] * self.springs[at][1] for at in springs)
                for rows, springs in self.supports
            ]
        )

    def stations(self, member):
        """The distances at which `moments` and `displacements` are given."""
        return self.e.distance[self.e.member == member]

    def moments(self, u, order):
        """The sagging moment at the start of each element."""
        return -(self._large(u) if order == "large" else self._small(u, order == "second"))[0][:, 2]

    def displacements(self, u):
        """(elements, 2): at the start of each."""
        return u[self.e.dofs[:, :2]]

    def _pencil(self, u, large=False):
        """The elastic and the geometric stiffness, and a basis of the movements that are allowed."""
        _, G, curving = self._equations(u, large)
        K = self._assembled((self._large(u) if large else self._small(u, False))[1], not large)
        K, geometric = K + self._springs(u)[2], (not large) * self._assembled(self._geometric(u))
        geometric = geometric + diags_array(self._turning(self.multipliers, curving))
        idle = np.eye(self.tied)[((K.diagonal() == 0) & ~G.any(0))[: self.tied]]
        basis = block_diag(
            [null_space(np.vstack([G[:, : self.tied], idle])), eye_array(self.size - self.tied)]
        )
        return K, geometric, basis.tocsr()

    def _roots(self, K, other, basis, count):
        K, other = ((basis.T @ matrix @ basis).tocsc() for matrix in (K, other))
        start = np.random.default_rng(0).normal(size=K.shape[0])
        return np.sort(1 / eigsh(other, count, K, which="LA", v0=start, return_eigenvectors=False))

    def factors(self, count):
        K, geometric, basis = self._pencil(self.solve())
        return self._roots(K, -geometric, basis, count)

    def angular_frequencies(self, count, order="second"):
        """About the equilibrium under the load."""
        K, geometric, basis = self._pencil(self.solve(order), order == "large")
        mass = self._assembled(self.e.mass) + diags_array(self._summed(self.masses))
        return np.sqrt(self._roots(K + geometric, mass, basis, count))
