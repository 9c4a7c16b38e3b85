"""What the two rule sets have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence

from fem.arrays import Floats
from fem.errors import InputError
from fem.model.tables import folded
from fem.model.unit_systems import SYSTEMS
from racks.description.rack import Rack
from racks.description.rules_schema import FemRules, Rules, SemaRules
from racks.design.layout import Layout
from racks.design.ratios import Evaluation, NotChecked, Ratios
from racks.design.results import Assessment, Basis

RULE_SETS = {"fem": FemRules(), "sema": SemaRules()}
NEGLIGIBLE_WEIGHT = 0.05
NO_CROSS_AISLE = "the file has no [cross_aisle] table"


class Designer(ABC):
    """A rack made ready to be checked under many loads, each of shape (bays, levels).

    `occupancy` is "any" if the rack must pass however it is filled, or "rules" for the rules' own patterns.
    `core` holds the few combinations that usually govern, or is None if all are cheap to evaluate.
    `eased` names the checks that may fail under a light load and pass under a heavier.
    `mirror` adds to a check the combinations that symmetry made it needless to solve.
    """

    key: str
    core: Sequence[Hashable] | None = None
    eased: Sequence[str] = ()
    mirror: Callable[[Ratios], Ratios] | None = None

    def __init__(self, rack: Rack, layout: Layout, method: str, occupancy: str) -> None:
        self.rack, self.layout, self.method, self.occupancy = rack, layout, method, occupancy
        self.derived: dict[str, float] = {}
        self.notes: list[str] = []
        cross = rack.cross_aisle
        if cross and not cross.follows_rack:
            raise InputError(
                "design loads this frame at the rack's levels; remove the key", "cross_aisle.levels"
            )
        if cross and cross.entry.level_load:
            self.notes.append("cross_aisle.level_load is not used: that frame carries the rack's own loads.")

    @abstractmethod
    def ratios(self, loads: Floats, only: Sequence[Hashable] | None) -> Iterator[Ratios | NotChecked]:
        """Every check under all combinations, or under some `only`."""

    def scout(self) -> "Designer | None":
        """A quicker designer with the same combinations, which shows where to look for the capacity."""
        return None

    def evaluate(self, loads: Floats, only: Sequence[Hashable] | None = None) -> Evaluation:
        return Evaluation(self.ratios(loads, only), self.layout.design.skip)

    def assessment(self, loads: Floats, found: Evaluation) -> Assessment:
        rack = self.rack if loads is self.rack.beams.load else self.rack.with_loads(loads)
        notes = *self.notes, *self._weight_left_out(loads)
        basis = basis_of(rack, self.key, self.method, self.derived)
        return Assessment(rack, basis, notes, _found=found, _mirror=self.mirror)

    def _weight_left_out(self, loads: Floats) -> Iterator[str]:
        model, gravity = self.layout.frame.model, SYSTEMS[self.rack.units].gravity
        if self.rack.entry.self_weight or not any(section.mass for section in model.sections.values()):
            return
        if gravity * model.section_values("mass") @ model.lengths > NEGLIGIBLE_WEIGHT * loads.sum():
            yield f"The rack weighs over {NEGLIGIBLE_WEIGHT:.0%} of its load; set rack.self_weight."

    def at_least(self, imperfection: float, sway: float, key: str) -> float:
        """The rules' imperfection, unless the file's own side load is greater."""
        if abs(sway) > imperfection:
            self.notes.append(f"{key}, {abs(sway):g}, exceeds the rules' imperfection and takes its place.")
        return max(imperfection, abs(sway))

    def unused_cases(self, used: Sequence[str]) -> list[str]:
        """The load cases of the file that are not among these."""
        cases = {folded(entry.case): entry.case for entry in self.rack.contents.loads}
        return [name for key, name in cases.items() if key not in map(folded, used)]


def rules_of(rack: Rack, key: str) -> Rules:
    """The rule set "fem" or "sema" with the file's changes. Its defaults are still in N and mm."""
    given: Rules | None = getattr(rack.contents.design, key, None)
    return given or RULE_SETS[key]


def basis_of(rack: Rack, key: str, method: str, derived: dict[str, float] | None = None) -> Basis:
    rules = rules_of(rack, key)
    title = f"{rules.name} (on the {rules.title} checks)" if rules.name else rules.title
    statement = (
        f"The built-in {rules.title} rules are historical, and taken from {rules.source}, not the code."
    )
    values = rules.in_units(rack.units).listed
    return Basis(key, title, statement, method, values, rules.given, derived or {})
