"""What every analysis does first: check the model and its options, and lay out a mesh."""

from functools import cached_property

import numpy as np

from fem.analyses.cables import needs_tension
from fem.analyses.critical import closed_first_order, critical_roots
from fem.analyses.sliding import held_from_sliding
from fem.discrete.mesh import ModeShift, Tables, coarsest_mesh
from fem.discrete.structure import FORMULATIONS, Structure
from fem.discrete.yielding import Materials
from fem.errors import InputError, MechanismError, SolutionError, located
from fem.limits import MAX_DIVISIONS, require_count
from fem.model.frame import Model
from fem.model.junctions import warn_of_junctions
from fem.model.loads import DEFAULT_CASE, Factors
from fem.model.tables import match_name
from fem.results.modes import Buckling
from fem.results.response import Response, fields_of
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.tension import tensioned, with_shallow_cables

CUBIC_DIVISIONS = 4
_REVERSED = "The mode-shaped imperfection is reversed, since that is its unfavourable side under this load."


class Problem:
    """A private copy of a model, so that later changes cannot reach the results, and its `initial`
    stiffness.

    cables: whether the analysis can take a frame that only tension makes stable.
    sliding: whether it can take one that could slide along its foundation, if no load pushes it that way.
    """

    def __init__(
        self,
        model: Model,
        element: str = "exact",
        divisions: int | None = None,
        *,
        inelastic: bool = False,
        cables: bool = False,
        sliding: bool = False,
    ) -> None:
        if not isinstance(model, Model):
            raise InputError(
                f"expected a fem.Model, not {type(model).__name__}; for a rack, pass rack.frame()"
            )
        if element not in FORMULATIONS:
            raise InputError(f"element must be 'exact' or 'cubic', not {element!r}")
        if divisions is not None:
            require_count("divisions", divisions, MAX_DIVISIONS)
        self.tables = Tables.of(model)
        if sliding and len(model.foundations):
            self.tables = held_from_sliding(self.tables)
        if inelastic:
            self.tables = self.tables._replace(materials=Materials(self.tables.model))
        warn_of_junctions(model)
        self.model, self._element, self._cables = self.tables.model, element, cables
        self._divisions = int(divisions or (CUBIC_DIVISIONS if element == "cubic" else 1))
        self._mode = None if model.imperfection.mode is None else self._perfect_mode(model.imperfection.mode)
        self.initial = self._built(1.0)
        if self.initial.tension and not cables:
            raise needs_tension(self.initial)

    def _built(self, sign: float) -> InitialStiffness:
        shift = None
        if mode := self._mode:
            amplitude, along = sign * self.model.imperfection.amplitude, fields_of(mode).displacement_along
            shift = ModeShift(np.ascontiguousarray(amplitude * mode.displacements[:, :2]), along, amplitude)
        mesh = coarsest_mesh(self.tables, shift).divided(self._divisions)
        structure = Structure(mesh, self._element)
        try:
            initial = InitialStiffness(structure)
        except MechanismError as mechanism:
            return tensioned(structure, mechanism)
        return with_shallow_cables(initial) if self._cables and structure.nonlinear else initial

    def _perfect_mode(self, number: int) -> Response:
        tables = self.tables._replace(frame=self.tables.frame._replace(lean=0.0))
        perfect = InitialStiffness(Structure(coarsest_mesh(tables)))
        with located("imperfection"):
            stages = self.model.loads.stages
            names = buckling_candidates(self.model, self.model.imperfection.case)
            spectrum = min(
                (critical_roots(perfect, stages(name)[-1], f"load {name!r}", number) for name in names),
                key=lambda found: found.lowest,
            )
            return Buckling(spectrum, None, ()).mode(number)

    @cached_property
    def _reversed(self) -> InitialStiffness:
        return self._built(-1.0)

    def unfavourable(self, load: Factors, name: str) -> tuple[InitialStiffness, tuple[str, ...]]:
        """The frame with any mode-shaped imperfection on the side where this load does more work, and a note
        if that is not the side given."""
        if self._mode:
            try:
                states = (closed_first_order(side, load, name) for side in (self.initial, self._reversed))
                given, opposite = (state.stiffness.work(state.x) for state in states)
            except SolutionError:
                return self.initial, ()
            if opposite > given * (1 + 1e-7):
                return self._reversed, (_REVERSED,)
        return self.initial, ()


def load_name(model: Model, name: str) -> str:
    return match_name("load case, combination or sequence", name, model.loads.names)


def buckling_candidates(model: Model, name: str | None) -> list[str]:
    """The named load; failing that the default case, or else all the loads."""
    names = model.loads.names
    return (
        [load_name(model, name)] if name is not None else [DEFAULT_CASE] if DEFAULT_CASE in names else names
    )


def sole_load_name(model: Model, name: str | None) -> str:
    """The named load; failing that the default case, or the only load there is."""
    if len(names := buckling_candidates(model, name)) > 1:
        raise InputError(f"there are several loads; choose a case from {', '.join(map(repr, names))}")
    return names[0]


def one_of_several(error: SolutionError, loads: int) -> SolutionError:
    """A case such as wind may be meant only for combinations, and fail on its own."""
    if loads > 1:
        error.args = (f"{error}. To solve another load without this one, name it as the case",)
    return error
