"""Joint laws from a series of connector or base tests (Crosbie 1998, §4.11, §5.3, §5.5)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem import Joint
from fem.errors import InputError, InputWarning, located
from fem.limits import require_count
from fem.model import SYSTEMS, finite, folded, not_negative, positive
from racks.testing.characteristic import LEAST_TESTS, Characteristic, characteristic, close_groups
from racks.testing.moment_rotation import Record, equal_area_stiffness, reversed_looseness, rise, rotation_at
from racks.testing.strength import given_hands

MATERIAL_FACTOR = 1.1
MAX_POINTS, MAX_DEGREE = 100, 10


@dataclass(frozen=True)
class JointTest:
    """What one test of the series shows."""

    name: str
    failure_moment: float
    stiffness: float
    looseness: float


@dataclass(frozen=True)
class JointTests:
    """Design values, and each test's own. With fewer than 3 tests there is no `characteristic`."""

    design_moment: float
    stiffness: float
    looseness: float
    curve: tuple[tuple[float, float], ...]
    characteristic: Characteristic | None
    tests: tuple[JointTest, ...]

    def bilinear(self) -> Joint:
        """The design law as a stiffness and a capacity."""
        return Joint(stiffness=self.stiffness, capacity=self.design_moment, looseness=self.looseness)

    def multilinear(self) -> Joint:
        """The design law as a moment-rotation curve."""
        return Joint(curve=self.curve, looseness=self.looseness)


@dataclass(frozen=True)
class BaseTests:
    """(compression, design values) for each axial load tested, ascending."""

    series: tuple[tuple[float, JointTests], ...]

    def joint(self) -> Joint:
        """Below the least load tested, stiffness and moment fall in a line to nothing."""
        rows = [(axial, tests.stiffness, tests.design_moment) for axial, tests in self.series]
        looseness = max(tests.looseness for _, tests in self.series)
        return Joint(axial=[(0.0, 0.0, 0.0), *rows] if rows[0][0] else rows, looseness=looseness)


def reduce_connector(
    records: Sequence[Record],
    *,
    material_factor: float = MATERIAL_FACTOR,
    design_moment: float | None = None,
    looseness: float | None = None,
    points: int = 6,
    degree: int | None = None,
) -> JointTests:
    """The design moment, and the means of the tests' stiffness, looseness and rotations up to it.

    design_moment: one below the greatest allowed, which buys stiffness.
    looseness: from separate tests, in place of what these records show.
    points: of the multilinear law, at equal steps of moment.
    degree: of a polynomial to fit to each test first. By default the readings are joined by lines.
    """
    require_count("points", points, MAX_POINTS)
    if degree is not None:
        require_count("degree", degree, MAX_DEGREE)
    names, rises = _names(records), []
    for name, record in zip(names, records, strict=True):
        with located(name):
            rises.append(rise(record, degree))
    peaks = [each.peak for each in rises]
    hands = given_hands([record.hand for record in records])
    strength = characteristic(peaks, hands=hands) if len(peaks) >= LEAST_TESTS else None
    moment = _design_moment(strength, min(peaks), material_factor, design_moment)
    tests, levels = [], np.linspace(0, moment, points + 1)[1:]
    for name, each in zip(names, rises, strict=True):
        if each.moments.max() < moment:
            raise InputError(f"it never reaches the design moment {moment:g}; choose a lower one", name)
        stiffness = equal_area_stiffness(each.rotations, each.moments, moment)
        tests.append(JointTest(name, each.peak, stiffness, each.looseness))
    rotations = np.mean([rotation_at(each.rotations, each.moments, levels) for each in rises], axis=0)
    return JointTests(
        design_moment=moment,
        stiffness=float(np.mean([test.stiffness for test in tests])),
        looseness=_looseness(looseness, float(np.mean([test.looseness for test in tests]))),
        curve=tuple(zip(rotations.tolist(), levels.tolist(), strict=True)),
        characteristic=strength,
        tests=tuple(tests),
    )


def reduce_base(
    records: Sequence[Record], *, material_factor: float = MATERIAL_FACTOR, degree: int | None = None
) -> BaseTests:
    """Reduce the tests at each axial load as a connector's. Loads within 5% count as one."""
    if not records or any(record.axial is None for record in records):
        raise InputError("every base test needs its axial compression")
    loads, series = np.array([record.axial for record in records]), []
    for group in close_groups(loads):
        axial = float(loads[group].mean())
        with located(f"axial load {axial:g}"):
            if len(group) < LEAST_TESTS:
                raise InputError(f"each axial load needs at least {LEAST_TESTS} tests, not {len(group)}")
            chosen = [records[index] for index in sorted(group)]
            series.append((axial, reduce_connector(chosen, material_factor=material_factor, degree=degree)))
    return BaseTests(tuple(series))


def reduce_looseness(records: Sequence[Record]) -> tuple[float, tuple[float, ...]]:
    """The design looseness, which is the mean, and that of each test under reversed moment."""
    found = []
    for name, record in zip(_names(records), records, strict=True):
        with located(name):
            found.append(reversed_looseness(record))
    return float(np.mean(found)), tuple(found)


def _names(records: Sequence[Record]) -> list[str]:
    if not records:
        raise InputError("there are no tests")
    return [record.name or f"test {number}" for number, record in enumerate(records, 1)]


def _design_moment(
    strength: Characteristic | None, weakest: float, factor: float, chosen: float | None
) -> float:
    if finite("the material factor", factor) < 1:
        raise InputError(f"the material factor must be at least 1, not {factor:g}")
    greatest = (strength.value if strength else weakest) / factor
    if chosen is None:
        if strength is None:
            raise InputError(
                f"a design moment needs at least {LEAST_TESTS} tests; with fewer, state one of your own "
                f"(--design-moment), well below the failure moment of {weakest:g}"
            )
        return greatest
    # The margin lets the greatest moment be typed back as it was printed.
    if positive("the design moment", chosen) > greatest * (1 + 1e-5):
        raise InputError(f"the tests allow a design moment of at most {greatest:g}, not {chosen:g}")
    if chosen < greatest / 100:
        raise InputError(
            f"the design moment {chosen:g} is tiny beside the {greatest:g} allowed; check its unit"
        )
    return min(float(chosen), greatest)


def _looseness(given: float | None, found: float) -> float:
    if given is None:
        return found
    if not_negative("looseness", given) > 0.1:
        raise InputError(f"a looseness of {given:g} rad is too large; if it is in deg or mrad, say so")
    if given < found:
        message = f"the bending tests show a looseness of {found:.3g}, more than the {given:.3g} given"
        warnings.warn(message, InputWarning, stacklevel=3)
    return float(given)


def joint_entry(name: str, joint: Joint, units: str) -> str:
    """Six digits, each value with its unit, so that the entry suits a file in any unit system."""
    import tomli_w

    if folded(name) in ("", "pinned", "rigid", "fixed", "free"):
        raise InputError(f"a joint cannot be named {name!r}")
    force, moment = SYSTEMS[units].force, SYSTEMS[units].moment
    stiffness = f"{moment}/rad"
    lines = [tomli_w.dumps({"joints": {name: {}}}).strip()]
    for key, unit in (("stiffness", stiffness), ("capacity", moment), ("looseness", "rad")):
        if value := getattr(joint, key):
            lines.append(f"{key} = {_values([value], [unit])}")
    for key, row_units in (("curve", ("rad", moment)), ("axial", (force, stiffness, moment))):
        if rows := getattr(joint, key):
            lines += [f"{key} = [", *(f"  [{_values(row, row_units)}]," for row in rows), "]"]
    return "\n".join(lines)


def _values(values: Sequence[float], units: Sequence[str]) -> str:
    return ", ".join(f'"{value:.6g} {unit}"' for value, unit in zip(values, units, strict=True))
