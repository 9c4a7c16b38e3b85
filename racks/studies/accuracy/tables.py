"""The tables of docs/study.md, from the samples' rows."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from racks.studies.accuracy.claim import CHECKS, STAGES, heading
from racks.studies.accuracy.elastic import ACTIONS
from racks.studies.accuracy.errors import (
    CLAIM,
    TOO_HIGH,
    TOO_LOW,
    Errors,
    Line,
    Tables,
    counts,
    signed,
    statistics,
)
from racks.studies.accuracy.loose import KINDS
from racks.studies.accuracy.population import IRREGULAR, LOOSE, REGULAR
from racks.studies.accuracy.scatter import CHARACTERISTIC, DRAWN, MEAN, SCENARIOS
from racks.studies.statistics import percentiles

BAY_EDGES = (1, 2, 3, 5, 10, 20, 51)
DESIGNED_BAY_EDGES = (1, 2, 3, 5, 10, 21)
LOAD_EDGES = (0, 0.2, 0.4, 0.6, 0.81)
TELLING_RATIO = 0.5
"""A check's error counts where either method's ratio reaches this, or else the median of the racks."""
STEPS = ("pin-jointed frame", "no-sway step", "sway column")


def summary(found: Mapping[str, Errors]) -> Tables:
    """By title. `found` holds each sample by the name of its file."""
    design = found["design"]
    return {
        "Unity factors": statistics(TOO_LOW, _unity_errors(design)),
        "Each step's part of the error": list(_steps(design)),
        "Capacity": statistics(TOO_HIGH, _capacity_errors(design)),
        "What limits the frame": counts(
            (name, design.having(name, "frame_limit")) for name in _limits(design)
        ),
        "Rule of thumb, fitting seed": statistics(TOO_HIGH, _with_margin(found["fitting"])),
        "Rule of thumb": statistics(TOO_HIGH, _with_margin(design)),
        "Capacity over that with any filling": statistics(
            TOO_HIGH, _against_fillings(design, found["fillings"])
        ),
        **_nonlinear_tables(found["nonlinear"]),
        **_scatter_tables(found["scatter"]),
        **_elastic_tables(found["racks"]),
        "Without a result": _without_result(found),
    }


def unity_error(design: Errors, check: str, stage: str = "column") -> Floats:
    """In the racks where that check tells. NaN elsewhere."""
    frame, column = design[heading("frame", check)], design[heading("column", check)]
    greater = np.maximum(frame, column)
    known = greater[greater > 0]
    least = min(TELLING_RATIO, np.median(known)) if len(known) else np.inf
    return np.where(
        greater >= least, design.of_factor(heading(stage, check), heading("frame", check)), np.nan
    )


def _by_check(design: Errors) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each line's name, check and racks. X bracing has lines of its own."""
    crossed, every = design.having("X", "bracing"), np.ones(len(design["case"]), bool)
    for check in ("greatest", *CHECKS):
        if check in ("greatest", "bracing"):
            yield from ((f"{check}, not X", check, ~crossed), (f"{check}, X", check, crossed))
        else:
            yield check, check, every


def _unity_errors(design: Errors) -> Iterator[tuple[str, Floats]]:
    yield "greatest", unity_error(design, "greatest")
    yield from ((name, unity_error(design, check)[own]) for name, check, own in _by_check(design))


class Steps(NamedTuple):
    """For each of STEPS: the 1st, 50th and 99th percentiles of what it adds to a check's error, and how many
    of the racks that are unsafe by over 2% it does most to make so."""

    name: str
    percentiles: list[list[float]]
    to_blame: list[int]

    def printed(self) -> dict[str, object]:
        spreads = (" ".join(signed(value, 1) for value in step) for step in self.percentiles)
        return dict(zip(STEPS, spreads, strict=True)) | {"to blame": " / ".join(map(str, self.to_blame))}


def _steps(design: Errors) -> Iterator[Line]:
    for name, check, own in _by_check(design):
        errors = np.array([unity_error(design, check, stage)[own] for stage in STAGES])
        if (added := np.diff(errors[:, ~np.isnan(errors).any(0)], axis=0)).size:
            blamed = np.bincount(added.argmin(0)[added.sum(0) < -CLAIM], minlength=len(STEPS))
            yield Steps(name, np.percentile(added, [1, 50, 99], axis=1).T.tolist(), blamed.tolist())


def capacity_error(design: Errors) -> Floats:
    return design.of_factor("column_capacity", "frame_capacity")


def _capacity_errors(design: Errors) -> Iterator[tuple[str, Floats]]:
    error, crossed = capacity_error(design), design.having("X", "bracing")
    yield from (("all", error), ("X bracing", error[crossed]), ("other bracing", error[~crossed]))
    for name, own in design.bands("bays", DESIGNED_BAY_EDGES):
        yield f"  with bays {name}", error[own & ~crossed]
    yield "  with a splice", error[~crossed & (design["spliced"] > 0)]
    for name, own in design.bands("overhang", (0, 0.25, 1), whole=False):
        yield f"  with {name} gate unbraced", error[own & ~crossed]


def _limits(design: Errors) -> list[str]:
    names, racks = np.unique(design.words("frame_limit"), return_counts=True)
    return [str(name) for name in names[np.argsort(-racks, kind="stable")] if name]


def _with_margin(design: Errors) -> Iterator[tuple[str, Floats]]:
    error, margin = capacity_error(design), design["margin"]
    for each in np.unique(margin[margin > 0]):
        yield f"before {each:.0%} is taken off", error[margin == each]
        yield f"after {each:.0%} is taken off", (1 - each) * (1 + error[margin == each]) - 1
    yield "outside the rule", error[np.isnan(margin)]


def _against_fillings(design: Errors, fillings: Errors) -> Iterator[tuple[str, Floats]]:
    """The racks of `fillings` are the first of `design`."""
    first = len(fillings["case"])
    by_rules, by_column = (design[f"{method}_capacity"][:first] for method in ("frame", "column"))
    for words, key in (("", "filled_capacity"), (" and loose joints", "loose_capacity")):
        filled = np.where(fillings[key] > 0, fillings[key], np.nan)
        yield f"frame on the rules' patterns / any filling{words}", by_rules / filled - 1
    yield "column with its margin / the same", (1 - design["margin"][:first]) * by_column / filled - 1


def _nonlinear_tables(loose: Errors) -> Tables:
    long, sway = loose["bays"] >= 5, loose.of_action("sway", "nonlinear")
    groups = [
        ("bays 5-20", long),
        *((f"  {kind}", long & loose.having(kind)) for kind in KINDS),
        ("  1 level", long & (loose["levels"] == 1)),
        *((f"bays {name}", own) for name, own in loose.bands("bays", (1, 2, 3, 5))),
    ]
    limit = loose.of_factor("nonlinear_limit", "frame_limit")
    moments = [(action.replace("_", " "), loose.of_action(action, "nonlinear")) for action in ACTIONS[1:]]
    return {
        "Non-linear column, sway": statistics(TOO_LOW, ((name, sway[own]) for name, own in groups)),
        "Non-linear column, moments": statistics(
            TOO_LOW,
            [
                (f"{name}, bays {bays}", error[own])
                for bays, own in (("5-20", long), ("1-4", ~long))
                for name, error in moments
            ],
        ),
        "Non-linear column, limit load": statistics(TOO_HIGH, ((name, limit[own]) for name, own in groups)),
        "Linear column on those racks, sway": statistics(
            TOO_LOW, ((name, loose.of_action("sway")[own]) for name, own in groups[: 1 + len(KINDS)])
        ),
    }


class Scatter(NamedTuple):
    """One result over that of the uniform rack at the mean: of the uniform rack at the `characteristic`
    values, and `percentiles` of the scattered `racks`. `worse` is the share that the first does not cover."""

    name: str
    racks: int
    characteristic: float
    percentiles: list[dict[str, float | None]]
    worse: float

    def printed(self) -> dict[str, object]:
        def ratio(value: float | None) -> str:
            return "-" if value is None else f"{value:.3f}"

        cells = {
            f"{each['percent']:g}th pct": "{} ({} to {})".format(
                *(ratio(each[key]) for key in ("value", "low", "high"))
            )
            for each in self.percentiles
        }
        return {
            "racks": self.racks,
            **cells,
            "characteristic": ratio(self.characteristic),
            "worse": f"{100 * self.worse:.1f}",
        }


def _scatter_tables(scatter: Errors) -> Tables:
    def lines(result: str) -> Iterator[Line]:
        for name in SCENARIOS:
            mean, characteristic, drawn = (
                scatter[f"frame_{result}"][scatter.having(name) & scatter.having(joints, "joints")]
                for joints in (MEAN, CHARACTERISTIC, DRAWN)
            )
            covered = drawn >= characteristic if result == "limit" else drawn <= characteristic
            spread = [each._asdict() for each in percentiles(drawn / mean, (5, 50, 95))]
            yield Scatter(
                name, len(drawn), float((characteristic / mean)[0]), spread, float(1 - covered.mean())
            )

    return {f"Scatter, {result.replace('_', ' ')}": list(lines(result)) for result in (*ACTIONS, "limit")}


def _elastic_tables(errors: Errors) -> Tables:
    regular, loose = errors.having(REGULAR), errors.having(LOOSE)
    column, sway = errors.of_factor(), errors.of_action("sway")
    bays, stiffness = errors["bays"], errors["stiffness_ratio"]
    tall = regular & (errors["levels"] > 1)

    def actions(own: np.ndarray, method: str = "column") -> list[tuple[str, Floats]]:
        return [(action.replace("_", " "), errors.of_action(action, method)[own]) for action in ACTIONS]

    factors = {
        "Critical factor, regular racks": [
            ("single column", column[regular]),
            ("corrected column", errors.of_factor("corrected_column")),
            ("bare column", errors.of_factor("bare_column")),
            ("single column / ideal frame", errors.of_factor("column", "ideal_frame")),
            ("bare column / ideal frame", errors.of_factor("bare_column", "ideal_frame")),
        ],
        "Single column": [
            ("1 level", column[regular & ~tall]),
            ("2 or more levels", column[tall]),
            *((f"  with bays {name}", column[tall & own]) for name, own in errors.bands("bays", BAY_EDGES)),
            ("  with bays 3-50, kh/EI < 1", column[tall & (bays > 2) & (stiffness < 1)]),
            ("  with bays 2-4, kh/EI > 4", column[tall & (bays > 1) & (bays < 5) & (stiffness > 4)]),
            ("  with a splice", column[tall & (errors["splice"] > 0)]),
        ],
        "Averaged column, critical factor": [(name, column[errors.having(name)]) for name in IRREGULAR],
    }
    loads = errors.bands("load_ratio", LOAD_EDGES, whole=False)
    responses = {
        "Response, regular racks": actions(regular),
        "Sway, by load ratio": [(name, sway[regular & own]) for name, own in loads],
        "Averaged column, sway": [(name, sway[errors.having(name)]) for name in IRREGULAR],
        "Loose racks, looseness ignored": actions(loose),
        "Loose racks, looseness as a lean": actions(loose, "leaning_column"),
    }
    return {
        title: statistics(unsafe, rows)
        for unsafe, tables in ((TOO_HIGH, factors), (TOO_LOW, responses))
        for title, rows in tables.items()
    }


def _without_result(found: Mapping[str, Errors]) -> list[Line]:
    design, fillings, loose = found["design"], found["fillings"], found["nonlinear"]
    column, frame = (design[f"{method}_capacity"] for method in ("column", "frame"))
    by_column, by_frame = (loose[f"{method}_limit"] > 0 for method in ("nonlinear", "frame"))
    return counts(
        [
            *(
                (f"{name}.csv: failed, and says why", each.having("failed", "status"))
                for name, each in found.items()
            ),
            ("no load passes, by both methods", (column == 0) & (frame == 0)),
            ("  by the column alone", (column == 0) & (frame > 0)),
            ("  by the frame alone", (column > 0) & (frame == 0)),
            (
                "  with any filling alone",
                (fillings["loose_capacity"] == 0) & (frame[: len(fillings["case"])] > 0),
            ),
            (
                "too large to try every filling",
                np.isnan(fillings["filled_capacity"]) & fillings.having("ok", "status"),
            ),
            ("no peak, by frame and non-linear column", ~by_column & ~by_frame),
            ("  by the column alone", ~by_column & by_frame),
            ("  by the frame alone", by_column & ~by_frame),
        ]
    )
