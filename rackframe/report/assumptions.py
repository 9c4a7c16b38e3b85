"""What the analysis of a model takes for granted, and what it leaves out."""

from collections.abc import Iterator

import fem
from fem.model import BEAM, TENSION
from fem.pictures import number, unit_names
from rackframe.report.solved import has_nonlinear_joints, laws_used

_ORDERS = {
    "first": "The analysis is of first order: P-Δ and P-δ effects are left out, so sways and moments are "
    "understated where members are compressed.",
    "second": "The analysis is of second order, with P-Δ and P-δ effects and small rotations. Members are "
    "exact beam-columns (stability functions), and axial forces are iterated.",
    "large": "The analysis follows large displacements, with corotational elements that are divided until "
    "the answer settles.",
}


def assumptions(model: fem.Model, order: str) -> Iterator[str]:
    """The sentences that apply to this model in this order of analysis."""
    yield (
        "The frame is plane, and is held against moving out of its plane. Torsional, lateral-torsional, "
        "local and distortional buckling are not part of the analysis."
    )
    sheared = model.section_values("shear_area").any()
    yield (
        f"Members {'' if len(model.tapers) else 'are prismatic and '}stay elastic. "
        "Axial and bending deformation are included; shear is "
        + ("included where a section has a shear area." if sheared else "not.")
    )
    yield _ORDERS[order]
    yield "Each load is solved whole, with no superposition, and with no factor but those of the file."
    yield from _joints(model)
    yield from _bars(model)
    yield from _along_members(model)
    yield _imperfections(model)
    if not len(model.loads.self_weight):
        yield "No self-weight is added to the loads."
    yield (
        "A critical factor is the multiple of a load at which the elastic frame buckles, from the axial "
        "forces of a first-order analysis. It is not a factor of safety."
    )
    yield (
        "x is to the right and y is up. Rotations and moments on nodes and member ends are anticlockwise "
        "positive, and axial force is positive in tension. Sag is measured from the line between a member's "
        "displaced nodes."
    )


def _joints(model: fem.Model) -> Iterator[str]:
    if has_nonlinear_joints(model):
        yield (
            "Joints follow their non-linear laws. Critical factors take them at their first slope with "
            "looseness closed, so the frame can fail well below its critical load."
        )
    elif laws_used(model):
        yield "Semi-rigid joints are linear springs, with no looseness and no limit to their strength."


def _along_members(model: fem.Model) -> Iterator[str]:
    if len(model.tapers):
        yield "A taper runs from node to node about a straight axis, and its plane sections stay plane."
    if len(model.foundations):
        yield "A foundation is independent elastic springs across its member, with no friction or limit."


def _bars(model: fem.Model) -> Iterator[str]:
    kinds = model.members["kind"]
    if (kinds == TENSION).any():
        yield "Ties go slack when shortened. In buckling, those count that are taut or that the mode pulls."
    if ((kinds != BEAM) & (kinds != TENSION) & (model.section_values("I") == 0)).any():
        yield "Bars whose section has no I are taken not to buckle between their pins."


def _imperfections(model: fem.Model) -> str:
    given, bow, parts = model.imperfection, abs(model.members["bow"]).max(initial=0), []
    if given.lean:
        parts.append(f"a lean of {number(given.lean)} in +x")
    if given.mode:
        size = f"{number(given.amplitude)} {unit_names(model.units).length}"
        parts.append(f"the shape of buckling mode {given.mode} with an amplitude of {size}")
    if bow:
        parts.append(f"members bowed by up to {number(bow)} of their length")
    if not parts:
        return (
            "The geometry is perfect: any imperfection is represented only by the side loads that are listed."
        )
    return f"The frame is built with {' and '.join(parts)}."
