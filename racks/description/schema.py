"""The keys of a rack file: its [rack] and [cross_aisle] tables, and the whole."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem.errors import InputError
from fem.files import (
    NOT_NEGATIVE,
    POSITIVE,
    Entry,
    Force,
    ForcePerLength,
    HistoryEntry,
    Length,
    LoadEntry,
    Name,
    PartsFile,
    Ratio,
    SpectrumEntry,
    one_of,
)
from racks.description.damage_schema import DamageEntry, check_lean
from racks.description.design_schema import DesignEntry
from racks.description.fields import (
    MAX_GATES,
    BeamLoads,
    Heights,
    Load,
    Loads,
    Numbers,
    Pallets,
    Plane,
    Size,
    Switch,
    Uplift,
    Whole,
    Widths,
)
from racks.description.seismic_schema import SeismicEntry, refuse_frame_keys

FACES = 2
"""The front and the rear frame share every pallet."""

CONNECTOR_KEYS = frozenset({"connector", "left_connector", "right_connector"})
BEAM_KEYS = frozenset({"beam", "beam_load", "pallet_load", "pallets", "height", "remove"})
LOAD_KEYS = frozenset({"beam_load", "pallet_load"})
_BOTH_LOADS = "it replaces beam_load; give one of the two"
UPRIGHT_KEYS = frozenset({"upright", "base", "upright_height", "uplift", "lean"})


class SpliceEntry(Entry):
    height: Size
    joint: Name
    upright_above: Name | None = None
    side: Annotated[Literal["above", "below"], one_of("side", "above", "below")] | None = None
    uprights: Numbers | None = None


class OverrideEntry(Entry):
    bays: Numbers | None = None
    levels: Numbers | None = None
    uprights: Numbers | None = None
    beam: Name | None = None
    beam_load: Load | None = None
    pallet_load: Load | None = None
    pallets: Pallets | None = None
    height: Size | None = None
    remove: Switch | None = None
    connector: Name | None = None
    left_connector: Name | None = None
    right_connector: Name | None = None
    upright: Name | None = None
    base: Name | None = None
    upright_height: Size | None = None
    uplift: Uplift | None = None
    lean: Ratio | None = None

    @property
    def changes(self) -> set[str]:
        """The keys that it sets."""
        return {key for key, value in vars(self).items() if value is not None} - {
            "bays",
            "levels",
            "uprights",
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (given := self.changes):
            keys = ", ".join(sorted(BEAM_KEYS | CONNECTOR_KEYS | UPRIGHT_KEYS))
            raise InputError(f"it changes nothing; add one of {keys}")
        if given >= LOAD_KEYS:
            raise InputError(_BOTH_LOADS, "pallet_load")
        if self.uprights and (keys_of_beam := given & BEAM_KEYS):
            raise InputError(
                "it belongs to a beam; choose by bays and levels, not uprights", min(keys_of_beam)
            )
        if (self.bays or self.levels) and (keys_of_upright := given & UPRIGHT_KEYS):
            cause = "it belongs to a whole upright; choose by uprights alone (a splice changes it part-way)"
            raise InputError(cause, min(keys_of_upright))
        check_lean(self.lean)
        return self


class BraceEntry(Entry):
    bay: Numbers
    levels: Numbers | None = None
    section: Name
    kind: Annotated[Literal["tension", "truss"], one_of("kind", "tension", "truss")] = "tension"
    pattern: Annotated[
        Literal["cross", "rising", "falling", "zigzag"],
        one_of("pattern", "cross", "rising", "falling", "zigzag"),
    ] = "cross"
    bracket_stiffness: Annotated[ForcePerLength, POSITIVE] | None = None


class RackEntry(Entry):
    bays: Widths
    levels: Heights
    upright: Name
    beam: Name
    connector: Name | None = None
    left_connector: Name | None = None
    right_connector: Name | None = None
    end_connector: Name | None = None
    connector_offset: Annotated[Length, NOT_NEGATIVE] = 0.0
    base: Name
    uplift: Uplift = False
    upright_height: Size | None = None
    bow: Ratio = 0.0
    # Each is one load, or lists of shape (levels,) or (bays, levels).
    loads: BeamLoads | None = Field(None, alias="beam_load")
    pallet_load: BeamLoads | None = None
    pallets: Pallets = ()
    sway: Ratio = 0.0
    self_weight: Switch = False
    splices: list[SpliceEntry] = []
    overrides: list[OverrideEntry] = []
    braces: list[BraceEntry] = []

    @property
    def load_key(self) -> str:
        """The key that gives its loads."""
        return "beam_load" if self.pallet_load is None else "pallet_load"

    @property
    def typed_loads(self) -> Any:
        """The value of that key."""
        return self.loads if self.pallet_load is None else self.pallet_load

    @property
    def beam_load(self) -> float:
        """The one load, or the greatest of a list."""
        return float(np.max(self.typed_loads)) * (
            1 if self.pallet_load is None else len(self.pallets) / FACES
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.connector is None and None in (self.left_connector, self.right_connector):
            raise InputError("this key is required, or else left_connector and right_connector", "connector")
        if 2 * self.connector_offset >= 0.99 * min(self.bays):
            cause = "it leaves no beam; give the distance from the upright's centre to the connector"
            raise InputError(cause, "connector_offset")
        bays, levels = len(self.bays), len(self.levels)
        if self.typed_loads is None:
            raise InputError("this key is required, or else pallet_load with pallets", "beam_load")
        if self.loads is not None and self.pallet_load is not None:
            raise InputError(_BOTH_LOADS, "pallet_load")
        if isinstance(self.typed_loads, list) and np.shape(self.typed_loads) not in (
            (levels,),
            (bays, levels),
        ):
            cause = f"give one load, one for each of the {levels} levels, or such a list for each bay"
            raise InputError(cause, self.load_key)
        if abs(self.bow) > 0.05:
            raise InputError("it is a share of the storey height, such as 0.001, and at most 0.05", "bow")
        return self


class BackToBackEntry(Entry):
    gap: Size
    spacer: Name
    heights: Heights
    joint: Name = "pinned"


class CrossAisleEntry(Entry):
    width: Size
    levels: Heights | None = None
    upright: Name
    upright_height: Size | None = None
    base: Name = "pinned"
    uplift: Uplift = False
    bracing: Annotated[Literal["Z", "D", "K", "X"], one_of("bracing", "Z", "D", "K", "X")]
    brace: Name
    kind: Annotated[Literal["truss", "tension"], one_of("kind", "truss", "tension")] = "truss"
    gate: Size
    gates: Annotated[Whole, Field(ge=1, le=MAX_GATES)] | None = None
    first_brace: Annotated[Length, NOT_NEGATIVE] = 0.0
    inset: Annotated[Length, NOT_NEGATIVE] = 0.0
    shear_stiffness: Annotated[Force, POSITIVE] | None = None
    tested_width: Size | None = None
    level_load: Loads | None = None
    sway: Ratio = 0.0
    self_weight: Switch = False
    back_to_back: BackToBackEntry | None = None
    frame: Whole | None = None


class RackFile(PartsFile):
    rack: RackEntry | None = None
    cross_aisle: CrossAisleEntry | None = None
    plane: Plane | None = None
    loads: list[LoadEntry] = []
    combinations: dict[str, dict[str, Ratio]] = {}
    sequences: dict[str, list[Name]] = {}
    design: DesignEntry | None = None
    damage: list[DamageEntry] = []
    seismic: SeismicEntry | None = None
    spectrum: SpectrumEntry | None = None
    history: HistoryEntry | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.seismic:
            self.seismic.require_planes(down_aisle=bool(self.rack), cross_aisle=bool(self.cross_aisle))
        refuse_frame_keys(self.spectrum, self.history)
        if self.design:
            self.design.require_names(self.sections, self.joints, {entry.case for entry in self.loads})
        return self
