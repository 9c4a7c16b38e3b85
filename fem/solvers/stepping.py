"""Raise a first- or second-order load in steps, until it is carried or equilibrium is lost."""

from fem.errors import SolutionError
from fem.kernels.laws import first_broken
from fem.model.loads import Factors
from fem.solvers.diagnosis import Broken, refusal
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import Equilibrium, NoEquilibrium, equilibrate
from fem.solvers.step_checks import (
    may_have_yielded_unseen,
    propped_by_sway,
    route_may_matter,
)

# A step whose end could depend on the way there must agree this well with two half steps.
_AGREEMENT = 1e-6
_LONGEST_CHECKED, _SHORTEST_CHECKED = 1 / 8, 1 / 4096
_FIRST = 1 / 32
RESOLUTION = 1e-5
_MOST_TRIES = 5000


def apply_stages(
    initial: InitialStiffness,
    stages: list[Factors],
    order: str,
    names: list[str],
    resolution: float = RESOLUTION,
) -> Equilibrium:
    """Load the frame from rest through each stage in turn. A load that it cannot carry is found to
    `resolution`."""
    reached: Equilibrium | None = None
    for before, after, name in zip([0 * stages[0], *stages], stages, names, strict=False):
        reached = _Stage(initial, order, before, after, name).climb(reached, resolution)
    assert reached
    return reached


class _Stage:
    def __init__(
        self, initial: InitialStiffness, order: str, before: Factors, after: Factors, name: str
    ) -> None:
        self.initial, self.order, self.before, self.after, self.name = initial, order, before, after, name

    def climb(self, reached: Equilibrium | None, resolution: float) -> Equilibrium:
        done, stride, just_cut = 0.0, 1.0, False
        for _ in range(_MOST_TRIES):
            if reached and done >= 1:
                return reached
            stride = min(stride, 1 - done)
            try:
                ahead = self._checked_step(reached, done, stride)
            except NoEquilibrium as lost:
                if stride <= resolution * max(done, 0.01):
                    raise refusal(self.initial, lost, reached, done, self.name) from None
                ahead = None
            if ahead is None:
                stride, just_cut = stride / 2, True
                continue
            reached = ahead._replace(perturbed=ahead.perturbed or bool(reached and reached.perturbed))
            done, stride, just_cut = done + stride, stride if just_cut else 2 * stride, False
        raise SolutionError(f"the load steps became too short to go beyond {done:.4g} times {self.name}")

    def _checked_step(self, start: Equilibrium | None, done: float, stride: float) -> Equilibrium | None:
        """None if the step is too long to be sure of."""
        whole = self._step(start, done + stride)
        if stride <= _SHORTEST_CHECKED:
            return whole
        if (start or stride > _FIRST) and may_have_yielded_unseen(self.initial, start, whole):
            return None
        if not route_may_matter(self.initial, start, whole):
            return whole
        if stride > _LONGEST_CHECKED:
            return None
        middle = self._step(start, done + stride / 2)
        halves = self._step(middle, done + stride)
        size = self.initial.structure.size
        if size(halves.state.x - whole.state.x) > _AGREEMENT * halves.state.size:
            return None
        return halves._replace(perturbed=halves.perturbed or middle.perturbed)

    def _step(self, start: Equilibrium | None, share: float) -> Equilibrium:
        structure = self.initial.structure
        loading = structure.loading((1 - share) * self.before + share * self.after)
        found = equilibrate(self.initial, loading, self.order, start.state if start else None)
        if (
            spring := first_broken(structure.frame.laws, structure.frame.joints, found.state.trial.joints)
        ) >= 0:
            raise Broken(structure.spring_name(spring))
        if self.order == "second" and propped_by_sway(found.state):
            raise NoEquilibrium
        return found
