"""Warnings of values that can be solved, but were probably typed in another unit."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np

from fem.errors import InputWarning
from fem.kernels.records import BEAM, PINNED, ROTATION
from fem.model.frame import Model
from fem.model.imperfection import Imperfection
from fem.model.joints import Joint
from fem.model.junctions import junction_remarks
from fem.model.laws import JointLaw
from fem.model.sections import Section
from fem.model.unit_systems import SYSTEMS, UnitSystem

Remark = tuple[str, str]
"""A place in a file, and what is odd there."""

# What structures are built with, generously, in newtons, metres and kilograms.
MODULI = (1e9, 2e12)
LEAST_INERTIA = 5e-10
LEAST_RADIUS = 2e-3
LEAST_STIFFNESS = 100.0
MOST_DENSITY = 4e6
MOST_SOLID_DENSITY = 25e3
YIELD_STRAINS = (1e-4, 3e-2)
# The side of a square of the same area.
SHAPE_SIZES = (2e-3, 3.0)
# The share of its stiffness that a shape may lose by bending sideways.
MOST_SKEW = 0.1
MOST_ANGLE = 0.1
# I / A² is 0.08 for a round bar, and under 10 for the thinnest tube. Far below the range in which
# I typed in cm⁴ puts it, A has been made large on purpose.
CM4_SHAPES = (5e-6, 1e-3)
MOST_SHAPE = 500.0
# A joint's stiffness as a multiple of EI / L.
SOFT, VERY_SOFT, VERY_STIFF = 2e-3, 1e-5, 1e5


def warn(remarks: Iterable[Remark], file: object = "") -> None:
    """Issue each remark as an InputWarning that names the file and the place."""
    for place, cause in remarks:
        warnings.warn(": ".join(filter(None, (str(file), place, cause))), InputWarning, stacklevel=4)


def modulus_remarks(place: str, E: float, units: UnitSystem, example: str = "210 GPa") -> Iterator[Remark]:
    """A modulus that no building material has."""
    if not MODULI[0] <= E * units.newtons / units.metres**2 <= MODULI[1]:
        stress = f"{E:g} {units.force}/{units.length}^2"
        yield place, f'{stress} is an unusual modulus; give its unit, as in "{example}"'


def looseness_remarks(place: str, looseness: float) -> Iterator[Remark]:
    """A looseness that was probably typed in degrees."""
    if looseness > MOST_ANGLE:
        yield place, f'a looseness of {looseness:g} rad is very large; give its unit, as in "0.3 deg"'


def section_remarks(name: str, section: Section, units: UnitSystem) -> Iterator[Remark]:
    """Properties that fit no real section."""
    place, metres = f"sections.{name}", units.metres
    if section.E == 1:  # a textbook problem in pure numbers
        return
    yield from modulus_remarks(f"{place}.E", section.E, units)
    if section.yield_stress and not YIELD_STRAINS[0] <= section.yield_stress / section.E <= YIELD_STRAINS[1]:
        stress = f"{section.yield_stress:g} {units.force}/{units.length}^2"
        yield f"{place}.yield_stress", f'{stress} is unusual beside E; give its unit, as in "355 MPa"'
    yield from _shape_remarks(place, section, units)
    if section.I and not (section.shape and section.typed.keys().isdisjoint("AI")):
        shape, radius = section.I / section.A**2, (section.I / section.A) ** 0.5 * metres
        inertia, area = f"{section.I:g} {units.length}^4", f"an area of {section.A:g} {units.length}^2"
        flat = CM4_SHAPES[0] < shape < CM4_SHAPES[1] and radius < LEAST_RADIUS
        if flat or (section.I * metres**4 < LEAST_INERTIA and shape < 0.05):
            yield f"{place}.I", f'{inertia} is very small for {area}; give its unit, as in "54 cm^4"'
        elif shape > MOST_SHAPE:
            yield f"{place}.I", f'{inertia} is very large for {area}; give their units, as in "5 cm^2"'
    mass = section.mass * units.newtons / metres**2
    if mass > MOST_DENSITY * section.A * metres**2 and "mass" in section.typed:
        yield f"{place}.mass", f'{section.mass:g} here means {mass:g} kg/m; give its unit, as in "4 kg/m"'


def _shape_remarks(place: str, section: Section, units: UnitSystem) -> Iterator[Remark]:
    if (shape := section.geometry) is None:
        return
    whole = shape.reduced
    if not SHAPE_SIZES[0] <= whole.A**0.5 * units.metres <= SHAPE_SIZES[1]:
        yield place, f'its shape has an area of {whole.A:g} {units.length}^2; give units, as in "90 mm"'
    if (density := (section.density or 0) * units.newtons / units.metres**4) > MOST_SOLID_DENSITY:
        means = f"{section.density:g} here means {density:g} kg/m^3"
        yield f"{place}.density", f'{means}; give its unit, as in "2700 kg/m^3"'
    if whole.I_product**2 > MOST_SKEW * whole.I * whole.I_cross and "I" not in section.typed:
        cause = f"its I of {section.I:g} holds only if it cannot bend sideways"
        yield place, f"{cause}, and its least is {whole.I_least:g}; type the I that applies"


def joint_remarks(name: str, law: JointLaw | None, units: UnitSystem, rigidity: float) -> Iterator[Remark]:
    """`rigidity` is EI / L of the members that the joint serves; zero if it serves none."""
    if not isinstance(law, Joint):
        return
    place = f"joints.{name}"
    stiffness = law.greatest_stiffness if law.axial else float(law.closed_stiffness())
    if stiffness and rigidity:
        share, small = stiffness / rigidity, stiffness * units.newtons * units.metres < LEAST_STIFFNESS
        given = f"a stiffness of {stiffness:g} {units.moment}/rad is {share:.2g} EI/L"
        if share < (SOFT if small else VERY_SOFT):
            yield place, f'{given}, all but a pin; give its unit, as in "70 kN*m/rad"'
        elif share > VERY_STIFF and law.linear:
            yield place, f'{given}; give its unit, as in "70 kN*m/rad", or use the joint "rigid"'
    yield from looseness_remarks(place, max(law.looseness, law.negative.looseness if law.negative else 0))
    if law.curve and law.curve[0][0] > 2 * MOST_ANGLE:
        yield place, f'its curve starts at {law.curve[0][0]:g} rad; give the rotations a unit, as in "5 mrad"'


def imperfection_remarks(imperfection: Imperfection) -> Iterator[Remark]:
    """A lean that is no slope."""
    if abs(imperfection.lean) > MOST_ANGLE:
        yield "imperfection.lean", f'{imperfection.lean:g} is very large; it is a slope, such as "1/200"'


def frame_remarks(model: Model) -> Iterator[Remark]:
    """All the remarks on a frame."""
    units, members = SYSTEMS[model.units], model.members
    for index, (name, section) in enumerate(model.sections.items()):
        if index in members["section"] or index in model.tapers["section"]:
            yield from section_remarks(name, section, units)
    yield from imperfection_remarks(model.imperfection)
    if len(members):
        yield from _all_joint_remarks(model, units)
        yield from _size_remarks(model, units)
    supports = model.supports
    for node, angle in zip(supports["node"].tolist(), supports["angle"].tolist(), strict=True):
        if angle and (2 * angle).is_integer() and abs(angle) >= 1:
            remark = (
                f'{angle:g} is in radians, and means {np.degrees(angle):.0f}°; degrees are "{angle:g} deg"'
            )
            yield f"supports.{model.node_names[node]}.angle", remark
    yield from junction_remarks(model)


def _all_joint_remarks(model: Model, units: UnitSystem) -> Iterator[Remark]:
    members, supports, links = model.members, model.supports, model.links
    rigidities = model.section_values("E") * model.section_values("I") / model.lengths
    for index, (name, law) in enumerate(model.joints.items(), PINNED + 1):
        turning = (links["joint"] == index) & (links["direction"] == ROTATION)
        nodes = np.append(supports["node"][supports["rotation"] == index], links["second"][turning])
        served = np.isin(members["first"], nodes) | np.isin(members["second"], nodes)
        served = (served | (members["start"] == index) | (members["end"] == index)) & (
            members["kind"] == BEAM
        )
        if served.any() or len(nodes):
            yield from joint_remarks(name, law, units, min(rigidities[served].tolist(), default=0.0))


def _size_remarks(model: Model, units: UnitSystem) -> Iterator[Remark]:
    size, area = float(np.ptp(model.coordinates, axis=0).max()), model.section_values("A")
    radius = np.sqrt(model.section_values("I") / area).min()
    if (model.section_values("E") != 1).all() and (size < radius or not 0.02 <= size * units.metres <= 1e3):
        yield (
            "nodes",
            f'the frame is {size:g} {units.length} across; a value may carry its unit, as in "2.7 m"',
        )
    strength = 0.01 * (model.section_values("E") * area).max()
    for node, x, y, _ in model.masses.rows():
        if (mass := max(x, y)) * units.gravity > strength:
            means = f"{mass:g} here means {mass * units.newtons / units.metres:g} kg"
            yield f"masses.{model.node_names[node]}", f'{means}; give its unit, as in "500 kg"'
