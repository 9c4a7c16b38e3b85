"""What a picture says of itself, the same on paper and in the viewer."""

from typing import NamedTuple

from fem.analyses.preparation import load_name
from fem.model.frame import Model
from fem.model.loads import DEFAULT_CASE
from fem.pictures.wording import LONG_NAME, ORDERS, factor_text, number, quoted, unit_names
from fem.results.modes import Buckling, Modes, Vibration
from fem.results.path import LoadPath
from fem.results.response import Response


class Caption(NamedTuple):
    """A title, and the smaller words beneath it."""

    title: str
    subtitle: str


def load_shown(model: Model, case: str | None) -> str:
    """The named load; failing that the default case, the first combination, or the first case."""
    if case is not None:
        return load_name(model, case)
    names = model.loads.names
    return DEFAULT_CASE if DEFAULT_CASE in names else next(iter(model.loads.combinations), names[0])


def model_size(model: Model) -> str:
    """The numbers of nodes and members, as a sentence."""
    members = len(model.members)
    return f"{len(model.nodes):,} nodes and {members:,} {'member' if members == 1 else 'members'}."


def under(case: str) -> str:
    """The words that name a load, if there is one."""
    return f" under load {quoted(case, LONG_NAME)}" if case else ""


def deformed_caption(response: Response, case: str, peak: float) -> Caption:
    """For a deformed shape whose largest displacement is `peak`."""
    largest = f"The largest displacement is {number(peak)} {unit_names(response.model.units).length}."
    subtitle = " ".join([f"{ORDERS[response.order].capitalize()}.", largest, *response.notes])
    return Caption(f"Deformed shape{under(case)}", subtitle)


def yield_title(path: LoadPath) -> str:
    """For the frame at the limit of a path, or else at its end."""
    limit = path.limit_factor
    at = factor_text(path.factors[-1]) if limit is None else f"{factor_text(limit)}, the limit"
    return f"Yield{under(path.case)} × {at}"


def scaled_load(modes: Buckling) -> str:
    """The load that the critical factors multiply, and any that is held."""
    return f"load {quoted(modes.case or '')}" + (f" with {quoted(modes.hold)} held" if modes.hold else "")


def mode_caption(modes: Modes, mode: int) -> tuple[Caption, bool]:
    """The caption, and whether it tells of a load above the critical."""
    if isinstance(modes, Vibration):
        frequency, period = number(modes.frequencies[mode - 1]), number(modes.periods[mode - 1])
        subtitle = f"Period {period} s,{under(modes.case or '') or ' with no axial load'}."
        return Caption(f"Natural mode {mode}: {frequency} Hz", subtitle), False
    assert isinstance(modes, Buckling)
    title = f"Buckling mode {mode}: critical factor {factor_text(modes.factors[mode - 1])}"
    subtitle, alarming = (
        f"On {scaled_load(modes)}. A mode has a shape but no size.",
        modes.factors[0] <= 1,
    )
    return Caption(title, f"THE LOAD IS ABOVE THE CRITICAL LOAD. {subtitle}" if alarming else subtitle), bool(
        alarming
    )
