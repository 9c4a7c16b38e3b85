"""A capacity curve, and the displacement that an earthquake asks of it by the N2 method (Fajfar 2000)."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fem.arrays import Floats, read_only
from fem.display import Displayed
from fem.files.text import FilePath
from fem.model.frame import Model
from fem.model.spectra import DesignSpectrum
from fem.model.unit_systems import SYSTEMS
from fem.results.path import LoadPath
from fem.results.storeys import storeys_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TRIALS = 500
_WEAKENED = 0.8


class Target(NamedTuple):
    """The N2 target `displacement` of the node, with the `base_shear` there if the curve has `reached` it.

    The rest are of the equivalent oscillator: m*, Γ, Fy, dy, dm, Em, T*, Se in g, de and qu.
    """

    displacement: float
    reached: bool
    base_shear: float | None
    mass: float
    participation: float
    yield_force: float
    yield_displacement: float
    mechanism_displacement: float
    energy: float
    period: float
    spectral_acceleration: float
    elastic_displacement: float
    reduction: float


class Pushover(Displayed):
    """`base_shears` against the `displacements` of `node`, both positive the way that it is pushed.

    The displacements start from where gravity leaves it. The curve stops where no strength is left.
    `path` holds the whole frame at each step; its factor is the base shear as a share of the `weight`.
    target: None without a spectrum.
    """

    def __init__(
        self,
        path: LoadPath,
        pattern: str,
        case: str | None,
        way: int,
        weight: float,
        masses: Floats,
        shape: Floats,
        design: DesignSpectrum | None,
        notes: tuple[str, ...],
    ) -> None:
        self.path, self.pattern, self.case, self.weight, self.spectrum = path, pattern, case, weight, design
        self.model: Model = path.model
        self.node, self.direction, self.ending = path.node, "+x" if way > 0 else "-x", path.ending
        moved, shears = way * (path.curve - path.curve[0]), weight * path.factors
        peak = int(shears.argmax())
        if shears[peak] > 0 and len(spent := np.flatnonzero(shears[peak:] < 0)):
            last = peak + spent[0]
            moved[last] = np.interp(0.0, shears[[last, last - 1]], moved[[last, last - 1]])
            moved, shears, self.ending = (
                moved[: last + 1],
                np.append(shears[:last], 0.0),
                "no strength is left",
            )
        self.displacements, self.base_shears = read_only(moved), read_only(shears)
        self.max_base_shear = float(shears[peak])
        mass = float(masses @ shape)
        stands = design is not None and shears[peak] > 0 and moved[peak] > 0
        self.target = (
            self._target(design, mass, mass / float(masses @ shape**2)) if design and stands else None
        )
        self.notes = (*self._warnings(), *notes, *path.notes)

    def __repr__(self) -> str:
        target = f", target {self.target.displacement:.6g}" if self.target else ""
        return f"<Pushover, {self.pattern}: greatest base shear {self.max_base_shear:.6g}{target}>"

    @cached_property
    def _furthest(self) -> Floats:
        """The displacements without any snap-back, which an earthquake would jump over."""
        return np.maximum.accumulate(self.displacements)

    def _target(self, design: DesignSpectrum, mass: float, factor: float) -> Target:
        """The curve is idealised up to its peak or, if the target falls short of that, up to the target."""
        count, gravity = int(self.base_shears.argmax()) + 1, SYSTEMS[self.model.units].gravity
        d, force = self._furthest[:count] / factor, self.base_shears[:count] / factor
        dm, trials = d[d > 0], np.geomspace(1e-6 * d[-1], d[-1], _TRIALS)
        # Each pass looks more closely between the last dm that the target passes, and the next.
        for _ in range(3):
            dm = np.union1d(dm, trials)
            along = np.append(np.interp(dm[:-1], d, force), force[-1])
            energy = np.cumsum(np.diff(dm, prepend=0.0) * (along + np.append(0.0, along[:-1])) / 2)
            strength = np.maximum.accumulate(along).clip(1e-12 * force[-1])
            dy = (2 * (dm - energy / strength)).clip(1e-9 * dm)
            period = 2 * np.pi * np.sqrt(mass * dy / strength)
            in_g = design.elastic(period)
            elastic, reduction = in_g * gravity * dy * mass / strength, in_g * gravity * mass / strength
            short, qu = np.maximum(design.plateau_end / period, 1.0), np.maximum(reduction, 1.0)
            targets = elastic / qu * (1 + (qu - 1) * short)
            at = max(np.flatnonzero(targets >= dm), default=0)
            trials = np.linspace(dm[at], dm[min(at + 1, len(dm) - 1)], _TRIALS)
        target = float(factor * targets[at])
        reached = bool(target <= self._furthest[-1])
        shear = float(np.interp(target, self._furthest, self.base_shears)) if reached else None
        found = strength, dy, dm, energy, period, in_g, elastic, reduction
        return Target(target, reached, shear, mass, factor, *(float(each[at]) for each in found))

    def _warnings(self) -> Iterator[str]:
        if self.max_base_shear <= 0:
            yield f"THE FRAME CARRIES NO SIDE LOAD: {self.ending}."
        if not (target := self.target):
            return
        if target.base_shear is None:
            yield f"THE CURVE DOES NOT REACH THE TARGET DISPLACEMENT: {self.ending}."
            return
        left, peak = target.base_shear / self.max_base_shear, self._furthest[self.base_shears.argmax()]
        if target.displacement > peak and left < _WEAKENED:
            yield f"AT THE TARGET ONLY {left:.0%} OF THE STRENGTH IS LEFT, so N2 underrates the sway."

    @cached_property
    def drifts(self) -> dict[str, float]:
        """Each storey's sway for its height at the target, gravity's included; none if it is not reached."""
        if not (self.target and self.target.reached):
            return {}
        storeys, steps = storeys_of(self.model), len(self.displacements)
        place = np.interp(self.target.displacement, self._furthest, np.arange(steps))
        before = min(int(place), steps - 2)
        low, high = storeys.drifts(self.path.displacements[before : before + 2, :, 0])
        # The last point may have been moved back to where the strength ran out.
        ends = np.abs(self.path.curve[before : before + 2] - self.path.curve[0])
        share = (self.target.displacement - ends[0]) / (ends[1] - ends[0] or 1.0)
        return dict(zip(storeys.names, np.abs(low + share * (high - low)).tolist(), strict=True))

    def plot(self) -> "Figure":
        """The capacity curve, with its idealisation and the target."""
        return self._plot()

    def to_dict(self) -> dict[str, Any]:
        """The JSON output of `rackframe path --pushover`."""
        keys = "case", "pattern", "node", "direction", "weight", "max_base_shear", "ending", "drifts"
        return {
            "units": self.model.units,
            **{key: getattr(self, key) for key in keys},
            "target": self.target and self.target._asdict(),
            "displacements": self.displacements.tolist(),
            "base_shears": self.base_shears.tolist(),
            "events": [event._asdict() for event in self.path.events],
            "hinges": [hinge._asdict() for hinge in self.path.hinges] if self.path.inelastic else [],
            "notes": list(self.notes),
        }

    def write_csv(self, path: FilePath) -> None:
        """One row a step: the displacement and the base shear."""
        from fem.files.table_writer import write_table

        system = SYSTEMS[self.model.units]
        rows = zip(
            range(len(self.base_shears)), self.displacements.tolist(), self.base_shears.tolist(), strict=True
        )
        write_table(path, ["step", f"displacement ({system.length})", f"base shear ({system.force})"], rows)
