"""The unloaded frame's stiffness, and the refusal of frames that have none in some direction."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem.arrays import Floats, Ints, empty_records
from fem.discrete.mesh import Mesh
from fem.discrete.pattern import add_diagonal, diagonal_of
from fem.discrete.stiffness import Factorisation, TangentStiffness, room_for_factors
from fem.discrete.structure import Structure, describe
from fem.errors import MechanismError, SolutionError
from fem.kernels.assembly import eliminate
from fem.kernels.initial import factorise_initial
from fem.kernels.records import TANGENT, Stiffness, Tangents

# Relative errors of one solution: above the first the frame is searched for a mechanism, and above
# the second no refinement could be trusted.
_SUSPECT, _HOPELESS = 1e-6, 2e-2
_REMEMBERED_MESHES = 8


class InitialStiffness:
    """The first-order stiffness, factorised with every joint closed or with the given `springs`.

    noise: an estimate of the relative error of one solution.
    tension: zero, unless only tension makes the frame stable, against these `moves`. The factors then have
    this much in every chord, and serve only to judge sizes.
    scratch: arrays that solvers keep from one solution to the next.
    """

    def __init__(
        self,
        structure: Structure,
        springs: Floats | None = None,
        *,
        tension: float = 0.0,
        moves: Sequence[tuple[str, str]] = (),
    ) -> None:
        self.tension, self.moves = tension, moves
        self.structure, self.springs = structure, structure.frame.stiffness if springs is None else springs
        arrays = room_for_factors(
            structure, Stiffness(empty_records(structure.mesh.count, TANGENT), self.springs)
        )
        self.factors = Factorisation(structure, arrays)
        self._vectors = np.empty((2, structure.unknowns))
        self.scratch: dict[str, Any] = {}
        self.factorise()

    def factorise(self) -> None:
        """Done again, in the same arrays, once the structure has been renewed."""
        structure = self.structure
        self.noise = factorise_initial(structure.frame, self.factors.arrays, self.tension, self._vectors)
        self._finer: dict[bytes | int, InitialStiffness] = {}
        if self.noise > _SUSPECT and not self.tension:
            _refuse_mechanism(self.factors.stiffness)
        if not self.noise <= _HOPELESS:
            stiffest = structure.of_nodes(_diagonal(self.factors.stiffness))[:, :2].max(1).argmax()
            raise SolutionError(
                "the frame's stiffnesses differ too much to be solved accurately; look for a very short or "
                f"very stiff member at {structure.mesh.node_name(stiffest)}, or a joint that is almost a pin"
            )

    @property
    def was_refined(self) -> bool:
        return bool(self._finer)

    def refined(self, pieces: Ints | int) -> "InitialStiffness":
        """That of the frame with its elements cut, and its joints closed; this one itself if none is cut."""
        key = pieces if isinstance(pieces, int) else pieces.tobytes()
        if key == 1:
            return self
        if key not in self._finer:
            if (mesh := self.structure.mesh.divided(pieces)) is self.structure.mesh:
                return self
            if len(self._finer) >= _REMEMBERED_MESHES:
                self._finer.clear()
            self._finer[key] = self.on(mesh)
        return self._finer[key]

    def on(self, mesh: Mesh) -> "InitialStiffness":
        """That of the same frame on another mesh, with its joints closed."""
        return InitialStiffness(
            Structure(mesh, self.structure.element), tension=self.tension, moves=self.moves
        )


def _diagonal(stiffness: TangentStiffness) -> Floats:
    """The stiffness of each node's direction with all else held, which sets the size of rounding."""
    springs = stiffness.springs.copy()
    springs[: stiffness.structure.axial.start] = 1e8 * _turning(stiffness.elements)
    return diagonal_of(
        stiffness.structure.frame.pattern, stiffness.with_springs(springs).assembled()[0].blocks
    )


def _turning(elements: Tangents) -> Floats:
    return np.append(elements["k00"], elements["k11"])


def _refuse_mechanism(elastic: TangentStiffness) -> None:
    """A mechanism is a matter of geometry alone, so look for it with all stiffnesses made alike."""
    structure, elements = elastic.structure, elastic.elements.copy()
    frame, slots = structure.frame, 3 * structure.nodes + 1
    elements["k00"], elements["k01"], elements["k11"] = elements["length"] ** 2, 0.0, elements["length"] ** 2
    nodal = np.where(frame.nodal["second"] % 3 == 2, frame.length**2, 1.0)
    alike = np.concatenate([_turning(elements), np.ones(len(elements)), nodal, np.ones(len(frame.bed))])
    alike *= elastic.springs > 0
    stiffness = TangentStiffness(structure, elements, alike)
    diagonal = np.maximum(_diagonal(stiffness), 1e-6 * (structure.weights[:slots] * frame.length) ** 2)
    # A trace of stiffness on the diagonal lets the singular matrix be factored.
    for trace in (1e-14, 1e-12, 1e-10):
        factors, own_roots = stiffness.assembled()
        add_diagonal(frame.pattern, trace * diagonal, factors.blocks)
        if not eliminate(frame, factors, own_roots, True):
            break
    else:
        return
    x, diagonal = (
        structure.random_forces() / structure.weights**2,
        np.pad(diagonal, (0, structure.unknowns - slots)),
    )
    for _ in range(12):
        x = Factorisation(structure, factors).solve(diagonal * x)
        x /= structure.size(x)
        if stiffness.work(x) < 1e-20 * float(diagonal @ x**2):
            moves = structure.moves(x)
            hint = "; a foundation does not hold a member along its axis" if structure.bed else ""
            message = f"the frame is a mechanism: {describe(moves)} without straining it{hint}"
            raise MechanismError(message, moves)
