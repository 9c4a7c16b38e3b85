"""The non-linear column against the full frame, on designed racks whose joints are loose and can yield."""

from typing import Any

import fem
from fem.files import Document
from racks.crosscheck import by_level
from racks.crosscheck.simplified import nonlinear_actions, nonlinear_limit
from racks.description.rack import Rack
from racks.reader import plane_from
from racks.studies.accuracy.designed import Designed, draw_designed
from racks.studies.accuracy.elastic import ACTIONS, frame_actions, named
from racks.studies.accuracy.population import Dice

KINDS = (
    "loose",
    "yielding",
    "loose and yielding",
    "loose and softening",
    "unequal",
    "unequal, loose and yielding",
)
LOOSE_COLUMNS = (
    *Designed._fields,
    *("group", "sway", "end_looseness", "right_share", "beam_load", "load_ratio"),
    *(f"{method}_{action}" for method in ("column", "nonlinear", "frame") for action in ACTIONS),
    *(f"{method}_{limit}" for method in ("nonlinear", "frame") for limit in ("limit", "highest")),
)
_STREAM = 2


def loose_row(row: dict[str, Any], seed: int, case: int) -> None:
    """The rack carries a share of the most that its full frame can, and at most 1.5 times its pallets."""
    dice, (traits, document) = Dice(seed, case, _STREAM), draw_designed(seed, case)
    row |= traits.cells() | {"group": KINDS[case % len(KINDS)], "sway": dice.even(1 / 500, 1 / 100)}
    row["end_looseness"] = dice.even(1, 2) if dice.even() < 0.5 else 1.0
    row["right_share"] = dice.log(0.5, 2) if "unequal" in row["group"] else 1.0
    rack = with_real_joints(document, row["group"], row["sway"], row["end_looseness"], row["right_share"])
    path = fem.trace_path(rack.frame())
    row |= {"frame_limit": path.limit_factor, "frame_highest": path.max_factor}
    row["nonlinear_limit"], row["nonlinear_highest"] = nonlinear_limit(rack)
    scale = min(dice.even(0.3, 0.8) * path.max_factor, 1.5)
    row |= {"beam_load": scale * traits.working_load, "load_ratio": scale / path.max_factor}
    rack = rack.with_loads(scale * rack.beams.load)
    row |= named("frame", frame_actions(rack))
    if linear := by_level.of_column(rack):
        row |= named("column", linear)
    row |= named("nonlinear", nonlinear_actions(rack))


def with_real_joints(
    document: Document, kind: str, sway: float, end_looseness: float, right_share: float
) -> Rack:
    """The down-aisle rack, with the looseness and the resistances of its design data put into its joints."""
    design, joints = document["design"], document["joints"]
    tested, stiffness = design["connectors"]["hook"], joints["hook"]["stiffness"]

    def connector(share: float, looser: float) -> dict[str, Any]:
        law: dict[str, Any] = {"looseness": looser * tested["looseness"] * ("loose" in kind)}
        moment, turn = share * tested["moment"], tested["moment"] / stiffness
        if "softening" in kind:
            return law | {"curve": [[0.4 * turn, 0.5 * moment], [turn, 0.85 * moment], [2.5 * turn, moment]]}
        return law | {"stiffness": share * stiffness} | ({"capacity": moment} if "yielding" in kind else {})

    joints = joints | {
        "hook": connector(1, 1),
        "right": connector(right_share, 1),
        "left_end": connector(1, end_looseness),
        "right_end": connector(right_share, end_looseness),
    }
    if ("yielding" in kind or "softening" in kind) and "plate" in design["bases"]:
        joints["plate"] = joints["plate"] | {"capacity": design["bases"]["plate"]["moment"]}
    rack = document["rack"] | {"right_connector": "right", "sway": sway}
    ends = {"left_end": 1, "right_end": rack["bays"]["count"] + 1}
    rack["overrides"] = [
        *rack.get("overrides", ()),
        *({"uprights": [at], "connector": name} for name, at in ends.items()),
    ]
    return plane_from(
        {"units": document["units"], "sections": document["sections"], "joints": joints, "rack": rack},
        "",
        Rack,
    )
