"""The keys of a rack file's [seismic] table."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from fem.errors import InputError
from fem.files import NOT_NEGATIVE, Entry, HistoryEntry, Length, Ratio, SpectrumEntry

Behaviour = Annotated[Ratio, Field(ge=1, le=10)]
MassFactor = Annotated[Ratio, Field(gt=0, le=2)]
Share = Annotated[Ratio, Field(ge=0, le=1)]
FILLINGS = ("full", "top_only")


class BehaviourFactors(Entry):
    down_aisle: Behaviour | None = None
    cross_aisle: Behaviour | None = None


class MassFactors(Entry):
    full: MassFactor
    top_only: MassFactor


def _for_each(entry: type[Entry]) -> BeforeValidator:
    """Lets one number stand for every key of a table."""

    def spread(value: Any) -> Any:
        return value if isinstance(value, dict | entry) else dict.fromkeys(entry.model_fields, value)

    return BeforeValidator(spread)


def _drift(limit: float) -> float:
    if not 0 < limit <= 0.2:
        raise InputError(
            f'it is a share of the storey height, such as 0.05 or "5%", up to 0.2; not {limit:g}'
        )
    return limit


class SeismicEntry(Entry):
    """What turns the pallets into masses, and what the rack may do in an earthquake."""

    behaviour_factor: Annotated[BehaviourFactors, _for_each(BehaviourFactors)]
    mass_factor: Annotated[MassFactors, _for_each(MassFactors)]
    centre_of_gravity: Annotated[Length, NOT_NEGATIVE] | None = None
    friction: Annotated[Ratio, Field(gt=0, le=2)] | None = None
    drift_limit: Annotated[Ratio, AfterValidator(_drift)] | None = None
    holding_factor: Annotated[Ratio, Field(gt=0, le=1)] | None = None
    other_plane: Share = 0.3

    def require_planes(self, *, down_aisle: bool, cross_aisle: bool) -> None:
        """Refuse a table that lacks what the file's planes need."""
        for plane, present in (("down_aisle", down_aisle), ("cross_aisle", cross_aisle)):
            if present and getattr(self.behaviour_factor, plane) is None:
                raise InputError("this key is required", f"seismic.behaviour_factor.{plane}")
        if cross_aisle and self.centre_of_gravity is None:
            cause = "this key is required with [cross_aisle]: the height of a pallet's mass above its beams"
            raise InputError(cause, "seismic.centre_of_gravity")


def refuse_frame_keys(spectrum: SpectrumEntry | None, history: HistoryEntry | None) -> None:
    """What a frame file says in these tables, a rack takes from its pallets."""
    causes = {
        "behaviour_factor": "a rack has one for each plane; give it under [seismic]",
        "direction": "a rack's masses move sideways only",
        "mass_from": "a rack takes its masses from [seismic], or from --mass-from",
        "case": "a rack is shaken under its own load",
    }
    for name, table, keys in (
        ("spectrum", spectrum, causes),
        ("history", history, ("direction", "mass_from")),
    ):
        for key in keys:
            if table and getattr(table, key) != type(table).model_fields[key].default:
                raise InputError(causes[key], f"{name}.{key}")
