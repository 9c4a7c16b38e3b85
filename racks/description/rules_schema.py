"""The rule sets as data, and the one list of them. A table such as [design.fem] may replace any default."""

from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from fem.errors import InputError, located
from fem.files import (
    NOT_NEGATIVE,
    POSITIVE,
    Entry,
    FilePath,
    Length,
    Name,
    Ratio,
    Units,
    find_key,
    one_of,
    read_document,
    units,
    validate,
)
from fem.model import SYSTEMS, folded, match_name
from racks.description.fields import Load, Size, Switch, Whole

Factor = Annotated[Ratio, POSITIVE]
Share = Annotated[Ratio, Field(ge=0, le=1)]
Fraction = Annotated[Ratio, Field(gt=0, le=1)]
Angle = Annotated[Ratio, Field(ge=0, le=0.2)]
Limit = Annotated[Ratio, Field(gt=0, le=0.2)]


def scale(dimension: units.Dimension, source: str, target: str) -> float:
    """What a value of this dimension is multiplied by in going from one unit system to another."""
    old, new = SYSTEMS[source], SYSTEMS[target]
    return float(
        (old.newtons / new.newtons) ** dimension.force * (old.metres / new.metres) ** dimension.length
    )


class Rules(Entry):
    """The data of a rule set. Defaults are in N and mm, and `dimensions` lists the keys that have a unit.

    Every result carries the `title`, and the `statement` of where the rules come from.
    """

    title: ClassVar[str]
    statement: ClassVar[str]
    dimensions: ClassVar[dict[str, units.Dimension]] = {}

    name: str | None = None

    def in_units(self, system: str) -> Self:
        """With the defaults converted. What a file sets is already in its units."""
        unset = self.dimensions.keys() - self.model_fields_set
        return self.model_copy(update=self.converted(unset, "N-mm", system))

    def converted(self, keys: Iterable[str], source: str, target: str) -> dict[str, float]:
        """The values of some keys that have a unit, taken from one unit system to another."""
        return {
            key: value * scale(self.dimensions[key], source, target)
            for key in keys
            if (value := getattr(self, key)) is not None
        }

    @property
    def given(self) -> dict[str, Any]:
        """The values that the file sets."""
        return {key: value for key, value in self.listed.items() if key.split()[0] in self.model_fields_set}

    @property
    def listed(self) -> dict[str, Any]:
        """Every factor and limit, each a number or a word."""
        values = ((key, value) for key, value in self if key != "name")
        return {key: str(value) if isinstance(value, dict | list) else value for key, value in values}


_HISTORICAL = "The built-in {} rules are historical, and taken from {}, not the code."
PLANES = ("down_aisle", "cross_aisle")
STATES = ("ultimate", "service", "accidental")
SIDE_LOADS = ("none", "placement", "mid_gate", "impact", "cases")


class CombinationEntry(Entry):
    """A row of a rule set's table of load combinations. A factor that is not given follows from the state."""

    name: Name
    pattern_name: Name | None = None
    plane: Annotated[Literal["down_aisle", "cross_aisle"], one_of("plane", *PLANES)] = "down_aisle"
    state: Annotated[Literal["ultimate", "service", "accidental"], one_of("state", *STATES)] = "ultimate"
    imperfection: Switch = True
    side_load: Annotated[
        Literal["none", "placement", "mid_gate", "impact", "cases"], one_of("side load", *SIDE_LOADS)
    ] = "none"
    load_factor: Factor | None = None
    dead_load_factor: Factor | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.side_load != "none" and not self.imperfection:
            raise InputError("a side load acts with the imperfection, and in its direction", "imperfection")
        if self.side_load == ("mid_gate" if self.plane == "down_aisle" else "cases"):
            raise InputError(f"{self.side_load!r} does not act in the {self.plane} plane", "side_load")
        if self.state == "service" and self.side_load != "none":
            raise InputError("a service combination takes no side load", "side_load")
        if (self.side_load == "impact") != (self.state == "accidental"):
            raise InputError('state = "accidental" and side_load = "impact" go together', "state")
        return self


class LoadCombination(NamedTuple):
    """A `CombinationEntry` with its factors on the `variable` and the `permanent` loads filled in."""

    name: str
    pattern_name: str
    plane: str
    state: str
    imperfection: bool
    side_load: str
    variable: float
    permanent: float

    def __str__(self) -> str:
        more = ["imperfection"] * self.imperfection + [self.side_load] * (self.side_load != "none")
        loads = ", ".join([f"{self.variable:g} variable", f"{self.permanent:g} permanent", *more])
        return f"{self.plane} {self.state}: {loads}"


@cache
def _crosbies_combinations() -> tuple[CombinationEntry, ...]:
    """His Figs. 6.7 and 6.8, with the last case in each plane split into service and accident."""
    down, across = CombinationEntry, partial(CombinationEntry, plane="cross_aisle")
    return (
        down(name="D1", pattern_name="D2", imperfection=False),
        down(name="D3", pattern_name="D4"),
        down(name="D5", pattern_name="D6", side_load="placement"),
        down(name="D7", state="service"),
        down(name="D8", state="accidental", side_load="impact"),
        down(name="D9", side_load="cases"),
        across(name="X1", imperfection=False),
        across(name="X2"),
        across(name="X3", side_load="placement"),
        across(name="X4", side_load="mid_gate"),
        across(name="X5", state="service"),
        across(name="X6", state="accidental", side_load="impact"),
    )


class FemRules(Rules):
    """The data of limit-state rules. The defaults are FEM 10.2.02's, as the papers report them."""

    title = "FEM 10.2.02"
    statement = _HISTORICAL.format(title, "Beale & Godley (2002) and Crosbie (1998)")
    dimensions = {
        **dict.fromkeys(["placement_load", "placement_load_high", "accidental_upward"], units.FORCE),
        **dict.fromkeys(["accidental_down_aisle", "accidental_cross_aisle"], units.FORCE),
        **dict.fromkeys(["placement_height", "placement_height_high", "accidental_height"], units.LENGTH),
        "lateral_torsional_length": units.LENGTH,
    }

    load_factor: Factor = 1.4
    dead_load_factor: Factor = 1.4
    combination_factor: Fraction = 0.9
    accidental_factor: Factor = 1.0
    upright_material_factor: Factor = 1.1
    brace_material_factor: Factor = 1.1
    beam_bending_factor: Factor = 1.1
    beam_material_factor: Factor = 1.0

    out_of_plumb: Angle = 1 / 750
    least_imperfection: Angle = 1 / 500
    imperfection: Angle | None = None
    cross_imperfection: Angle | None = None
    bracing_imperfection: Angle = 1 / 400
    looseness_in: (
        Annotated[Literal["imperfection", "joint"], one_of("place", "imperfection", "joint")] | None
    ) = None

    placement: Annotated[Literal["spread", "point"], one_of("placement", "spread", "point")] = "spread"
    placement_load: Load = 500.0
    placement_height: Size = 3000.0
    placement_load_high: Load = 250.0
    placement_height_high: Size = 6000.0
    vertical_placement: Share = 0.25
    accidental_down_aisle: Load = 1250.0
    accidental_cross_aisle: Load = 2500.0
    accidental_height: Size = 400.0
    accidental_upward: Load = 5000.0
    protected: Switch = False

    redistribution: Share = 0.15
    base_rotation_limit: Limit = 0.02
    sway_limit: Limit = 1 / 200
    deflection_limit: Limit = 1 / 200
    upright_length_factor: Factor = 1.0
    brace_length_factor: Factor = 0.9
    lateral_torsional_length: Size = 3200.0
    crippling_allowance: Share = 0.25
    searched_beams: Annotated[Whole, Field(ge=1)] = 120

    combinations: tuple[CombinationEntry, ...] = Field(default_factory=_crosbies_combinations)

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Without these rows some check would never be made."""
        table = self.combinations
        if len({row.name for row in table}) < len(table):
            raise InputError("two of them have the same name", "combinations")
        plain = {(row.plane, row.state, row.imperfection) for row in table if row.side_load == "none"}
        for plane in PLANES:
            for state, leans in (("ultimate", False), ("ultimate", True), ("service", True)):
                if (plane, state, leans) not in plain:
                    keys = f'plane = "{plane}", state = "{state}" and imperfection = {str(leans).lower()}'
                    raise InputError(f"add one with {keys}, and no side load", "combinations")
        return self

    @property
    def load_combinations(self) -> list[LoadCombination]:
        """The table of combinations, with every factor filled in."""
        found = []
        for row in self.combinations:
            together = self.combination_factor if row.side_load in ("placement", "mid_gate") else 1.0
            variable, permanent = {
                "ultimate": (together * self.load_factor, self.dead_load_factor),
                "service": (1.0, 1.0),
                "accidental": (self.accidental_factor, self.accidental_factor),
            }[row.state]
            loads = row.plane, row.state, row.imperfection, row.side_load
            factors = row.load_factor or variable, row.dead_load_factor or permanent
            found.append(LoadCombination(row.name, row.pattern_name or row.name, *loads, *factors))
        return found

    @property
    def listed(self) -> dict[str, Any]:
        """Every factor and limit, and each combination in words."""
        values = {key: value for key, value in super().listed.items() if key != "combinations"}
        return values | {f"combinations {row.name}": str(row) for row in self.load_combinations}


class AisiRules(FemRules):
    """The data of direct analysis and the direct strength method, for LRFD. See docs/aisi.md for sources."""

    title = "AISI S100-16"
    statement = (
        "These rules follow AISI S100-16, partly at second hand, with the perforation equations of ANSI "
        "MH16.1-2021 as Moen (2026) reports them and load factors reported for its 2007 edition. "
        "They are no claim of compliance with either standard."
    )

    dead_load_factor: Factor = 1.2
    combination_factor: Fraction = 1.0
    notional_load: Limit = 1 / 240
    stiffness_factor: Fraction = 0.9
    tau_b: Switch = True
    further_notional_load: Limit = 1 / 1000

    compression_factor: Fraction = 0.85
    bending_factor: Fraction = 0.9
    shear_factor: Fraction = 0.95
    tension_factor: Fraction = 0.9
    rupture_factor: Fraction = 0.75
    connector_factor: Fraction = 0.75

    bracing_imperfection: Angle = 1 / 200
    brace_length_factor: Factor = 1.0
    sway_limit: Limit = 1 / 50
    deflection_limit: Limit = 1 / 180
    placement_load: Load = 0.0
    placement_load_high: Load = 0.0
    accidental_down_aisle: Load = 0.0
    accidental_cross_aisle: Load = 0.0
    accidental_upward: Load = 0.0

    # These keys of the FEM rules mean nothing here. As constants they are refused in a file, and not listed.
    upright_material_factor: ClassVar[float] = 1.0  # type: ignore[misc]
    brace_material_factor: ClassVar[float] = 1.0  # type: ignore[misc]
    beam_bending_factor: ClassVar[float] = 1.0  # type: ignore[misc]
    beam_material_factor: ClassVar[float] = 1 / 0.9  # type: ignore[misc]
    out_of_plumb: ClassVar[float] = 0.0  # type: ignore[misc]
    least_imperfection: ClassVar[float] = 0.0  # type: ignore[misc]
    imperfection: ClassVar[None] = None  # type: ignore[misc]
    cross_imperfection: ClassVar[None] = None  # type: ignore[misc]
    redistribution: ClassVar[float] = 0.0  # type: ignore[misc]
    upright_length_factor: ClassVar[float] = 1.0  # type: ignore[misc]
    lateral_torsional_length: ClassVar[None] = None  # type: ignore[misc,assignment]
    crippling_allowance: ClassVar[float] = 0.0  # type: ignore[misc]

    def in_units(self, system: str) -> Self:
        """A placement load is the same at every height, unless `placement_load_high` is given."""
        high = (
            {}
            if "placement_load_high" in self.model_fields_set
            else {"placement_load_high": self.placement_load}
        )
        return super().in_units(system).model_copy(update=high)


class SemaRules(Rules):
    """The data of permissible-stress rules. The defaults are SEMA's, as Crosbie reports them."""

    title = "SEMA"
    statement = _HISTORICAL.format(title, "Crosbie (1998)")
    dimensions = {"span_allowance": units.LENGTH}

    bending_stress: Fraction = 0.65
    euler_stress: Fraction = 0.59
    weld_stress: Fraction = 0.46
    out_of_plumb: Angle = 0.005
    imperfection: Angle | None = None
    deflection_limit: Limit = 1 / 200
    span_allowance: Annotated[Length, NOT_NEGATIVE] = 0.0
    upright_length_factor: Factor = 1.5
    fixed_length_factor: Factor = 1.25
    single_bay_length_factor: Factor = 2.0
    brace_length_factor: Factor = 0.85
    bracing_shear: Share = 0.02
    pattern_relief: Share = 1.0
    resisting_joints: Fraction = 0.25
    uplift_share: Fraction = 0.65
    least_critical_factor: Annotated[Ratio, Field(ge=1)] = 1.5
    sway_limit: Limit = 1 / 50


class RuleSet(NamedTuple):
    """A plug-in: its `data`, and its `Designer`. A built-in one is named, so that reading loads no design."""

    data: type[Rules]
    designer: type | str


RULE_SETS = {
    "fem": RuleSet(FemRules, "racks.design.limit_state.designer:LimitStateDesigner"),
    "sema": RuleSet(SemaRules, "racks.design.permissible_stress.designer:SemaDesigner"),
    "aisi": RuleSet(AisiRules, "racks.design.aisi.designer:AisiDesigner"),
}
"""Every rule set by name. `racks.design.plugin.register` adds to it."""


def is_rule_set(name: object) -> bool:
    """Whether there is one of this name, once any installed package that offers it has been imported."""
    key = folded(str(name))
    if key not in RULE_SETS:
        from importlib.metadata import entry_points  # slow to load, and seldom needed

        for offered in entry_points(group="rackframe.rules", name=key):
            offered.load()
    return key in RULE_SETS


def rule_set_name(name: Any) -> str:
    """The name as it is registered; an unknown one is refused."""
    is_rule_set(name)
    return match_name("rule set", name, RULE_SETS)


def rule_set(name: str) -> RuleSet:
    """The plug-in of this name."""
    return RULE_SETS[rule_set_name(name)]


def read_rules(path: FilePath, system: str) -> tuple[str, dict[str, Any]]:
    """The rule set that a rules file is `based_on`, and the values that it sets, in a unit system."""
    with located(file=path):
        document = read_document(path)
        head = {
            key: document.pop(found) for key in _RulesFile.model_fields if (found := find_key(document, key))
        }
        file = validate(_RulesFile, head)
        data = rule_set(file.based_on).data
        rules = validate(
            create_model("Rules", __base__=data, units=(Units, ...)), document | {"units": file.units}
        )
    given = rules.model_dump(exclude_unset=True, exclude={"units"})
    converted = rules.converted(given.keys() & rules.dimensions.keys(), file.units, system)
    return file.based_on, {"name": Path(path).stem} | given | converted


class _RulesFile(Entry):
    units: Units
    based_on: Annotated[str, BeforeValidator(rule_set_name)]
