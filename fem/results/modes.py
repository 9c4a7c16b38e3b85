"""Buckling modes and natural modes."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fem.arrays import Floats, read_only
from fem.discrete.state import at_rest, mode_state
from fem.display import Displayed
from fem.errors import InputError
from fem.files.text import FilePath
from fem.kernels.records import AxialForces
from fem.model.frame import Model
from fem.results.response import Response, fields_of
from fem.solvers.pencil import combined
from fem.solvers.roots import Spectrum

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure

    from fem.results.vtk import Grid


class Modes(Displayed):
    """Shapes scaled so that the largest translation anywhere on the frame is one, and positive."""

    def __init__(self, spectrum: Spectrum, case: str | None, notes: tuple[str, ...]) -> None:
        pencil, self._roots, more_notes = spectrum
        self.model: Model = pencil.structure.mesh.model
        self.case, self.notes = case, notes + more_notes
        # Not the pencil itself, whose factors may be large.
        self._structure, self._pencil = pencil.structure, pencil.arrays
        self._modes: dict[int, Response] = {}

    def __len__(self) -> int:
        return len(self._roots)

    @cached_property
    def shapes(self) -> Floats:
        """(modes, nodes, 3). All zero for a member that bends between nodes that stay still."""
        shapes = [self.mode(number).displacements for number in range(1, len(self) + 1)]
        return read_only(np.reshape(shapes, (len(self), len(self.model.nodes), 3)))

    def mode(self, number: int = 1) -> Response:
        """A mode, counted from 1, as a displaced frame that can be sampled along its members."""
        if not 1 <= number <= len(self):
            raise InputError(f"there is no mode {number}; {len(self)} were found")
        if number not in self._modes:
            self._modes[number] = self._response(number, self._roots[number - 1].vector / self._peak(number))
        return self._modes[number]

    def _peak(self, number: int) -> float:
        return _signed_peak(self._response(number, self._roots[number - 1].vector))

    def _response(self, number: int, x: Floats) -> Response:
        return Response(mode_state(self._structure, x, self._axial(number), self._pencil.springs))

    def _axial(self, number: int) -> AxialForces:
        return combined(self._pencil.held, self._roots[number - 1].value, self._pencil.scaled)

    def _values(self) -> dict[str, Floats]:
        raise NotImplementedError

    def plot(
        self, mode: int = 1, *, scale: float | None = None, between: Sequence[float] | None = None
    ) -> "Figure":
        """A mode, counted from 1. `scale` is the length that its largest translation is drawn with."""
        return self._plot(mode=mode, scale=scale, between=between)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output of `rackframe buckle` or `vibrate`."""
        names = list(self.model.node_names)
        return {
            "units": self.model.units,
            "case": self.case,
            **{key: values.tolist() for key, values in self._values().items()},
            "shapes": [dict(zip(names, shape.tolist(), strict=True)) for shape in self.shapes],
            "notes": list(self.notes),
        }

    def _grid(self) -> "Grid":
        from fem.results.vtk import mode_grid

        key, values = next(iter(self._values().items()))
        modes = [self.mode(number) for number in range(1, len(self) + 1)]
        # With no mode to show, the frame is still drawn.
        modes = modes or [Response(at_rest(self._structure, "mode"))]
        return mode_grid(modes, {"factors": "factor", "frequencies": "frequency"}[key], values)

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The grid that `write_vtu` writes, without a file."""
        return self._grid().to_pyvista()

    def write_vtu(self, path: FilePath) -> None:
        """Write a .vtu file for ParaView, with the vectors mode_1, mode_2, ... to warp by."""
        self._grid().write(path)


class Buckling(Modes):
    """`factors`: the lowest positive multiples of the load at which the frame buckles, ascending.

    `hold` names the load that stayed as it is, if any.
    """

    def __init__(
        self, spectrum: Spectrum, case: str | None, notes: tuple[str, ...], hold: str | None = None
    ) -> None:
        super().__init__(spectrum, case, notes)
        self.hold = hold
        self.factors = read_only(np.array([root.value for root in spectrum.roots]))

    def __repr__(self) -> str:
        return f"<Buckling of {self.case!r}: factors {self.factors}>"

    @cached_property
    def effective_length_factors(self) -> Floats:
        """(members,): K in the first mode, from each member's length, greatest compression and least EI.

        Infinite for a member that is not compressed or has no I.
        """
        mesh, elements = self._structure.mesh, self._structure.mesh.elements
        load = np.zeros(len(mesh.lines))
        if len(self):
            axial = self._axial(1)
            compression = np.abs(axial["rise"]) / 2 - axial["average"]
            np.maximum.at(load, elements["line"], compression * elements["bends"] / mesh.least_EI())
        with np.errstate(divide="ignore"):
            factors = np.pi / (np.sqrt(np.abs(load)) * mesh.lines["length"])
        return read_only(factors[: len(self.model.members)])

    def _values(self) -> dict[str, Floats]:
        return {"factors": self.factors}

    def to_dict(self) -> dict[str, Any]:
        lengths = zip(self.model.member_names, self.effective_length_factors.tolist(), strict=True)
        finite = {name: factor if factor < np.inf else None for name, factor in lengths}
        return super().to_dict() | {"hold": self.hold, "effective_length_factors": finite}


class Participation(NamedTuple):
    """For ground motion in x and in y: each mode's factor and effective mass, and the mass that can move."""

    factors: Floats
    masses: Floats
    total: Floats


class Vibration(Modes):
    """`frequencies` are in hertz, ascending.

    effective_masses (modes, 2): for ground motion in x and in y. total_mass (2,): all but the masses that sit
    on supports. mass_shares: the one as a share of the other.
    """

    def __init__(
        self, spectrum: Spectrum, case: str | None, notes: tuple[str, ...], participation: Participation
    ) -> None:
        super().__init__(spectrum, case, notes)
        self._factors, self.effective_masses, self.total_mass = map(read_only, participation)
        self.mass_shares = read_only(
            self.effective_masses / np.where(self.total_mass, self.total_mass, np.inf)
        )
        self.angular_frequencies = read_only(np.sqrt([root.value for root in spectrum.roots]))
        self.frequencies = read_only(self.angular_frequencies / (2 * np.pi))
        self.periods = read_only(1 / self.frequencies)

    def __repr__(self) -> str:
        return f"<Vibration: frequencies {self.frequencies} Hz>"

    def _values(self) -> dict[str, Floats]:
        keys = "frequencies angular_frequencies periods participation_factors effective_masses mass_shares"
        return {key: getattr(self, key) for key in (*keys.split(), "total_mass")}

    @cached_property
    def participation_factors(self) -> Floats:
        """(modes, 2): Γ for ground motion in x and in y, of the `shapes` as they are scaled."""
        return read_only(self._factors * [[self._peak(number)] for number in range(1, len(self) + 1)])


def _signed_peak(mode: Response) -> float:
    """The largest translation, with the sign of its larger component; failing any, the largest rotation."""
    diagram, across = mode.diagram(9), mode.extremes("deflection")
    members = np.tile(np.arange(len(across.low)), 2)
    stations = np.append(across.low_at, across.high_at) / mode.model.lengths[members]
    moves = np.vstack(
        [
            mode.displacements[:, :2],
            diagram.displacement,
            fields_of(mode).displacement_along(members, stations).T,
        ]
    )
    sizes = np.hypot(*moves.T)
    if not sizes.any():
        return float(mode.displacements.flat[np.abs(mode.displacements).argmax()]) or 1.0
    # Of equal peaks take the first, so that rounding cannot flip a symmetric mode.
    peak = moves[(sizes >= sizes.max() * (1 - 1e-6)).argmax()]
    return float(sizes.max() * np.sign(peak[0] if abs(peak[0]) >= abs(peak[1]) * (1 - 1e-6) else peak[1]))
