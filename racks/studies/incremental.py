"""Incremental dynamic analysis: one frame through many records, each at many intensities."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import fem
from fem.arrays import Floats
from fem.errors import InputError, located
from fem.files import FilePath, document_from
from fem.model import match_name, positive
from fem.series import modal_terms
from racks.description.described import Described
from racks.parallel.attempts import attempt
from racks.studies.rows import Job, Rows
from racks.studies.study import lasting_state

MEASURES = ("pga", "sa")
DAMPING = 0.05
"""That of the spectral acceleration which measures a record."""


class IncrementalStudy(Job):
    """A time history for each record at each intensity, to be run by `sweep`. It holds all that it needs.

    model: a frame, or a rack with a [seismic] table. Its `history` gives the damping and any drift limit.
    records: ground accelerations, each a `fem.Record` or its file; by default the model's own.
    scales: factors on every record. levels: in their place, the intensities in g that each is scaled to.
    measure: of intensity: "pga", or "sa" for the 5% spectral acceleration at the frame's main `period`.
    order, inelastic, settings: as for `fem.history`.
    """

    largest_chunk = 4

    def __init__(
        self,
        model: fem.Model | Described,
        records: Sequence[fem.Record | FilePath] = (),
        *,
        scales: ArrayLike | None = None,
        levels: ArrayLike | None = None,
        measure: str = "pga",
        order: str = "second",
        inelastic: bool = False,
        **settings: Any,
    ) -> None:
        if not isinstance(model, fem.Model | Described):
            raise InputError(f"expected a fem.Model or a rack, not {type(model).__name__}")
        self.model = model = model.copy() if isinstance(model, fem.Model) else model.seismic_frame()
        given = replace(
            model.history or fem.Excitation(), **{k: v for k, v in settings.items() if v is not None}
        )
        if given.load or given.direction != "x":
            raise InputError("the records move the ground in x; leave out load and direction", "history")
        self.records, self.names = _records(records, given.record)
        model.history = replace(given, record=None, scale=1.0)
        self.measure, self.inelastic = match_name("measure", measure, MEASURES), bool(inelastic)
        self.order = match_name("order", order, ("first", "second", "large"))
        if (scales is None) == (levels is None):
            raise InputError("give either scales, or the levels of intensity")
        name, values = ("scales", scales) if levels is None else ("levels", levels)
        if not len(steps := np.unique(positive(name, np.asarray(values)))):
            raise InputError(f"{name} is empty")
        self.period = _main_period(model, given, self.order)
        own = np.array([[self._intensity(record)] for record in self.records])
        self.scales: Floats = steps * np.ones(own.shape) if levels is None else steps / own
        self.intensities: Floats = np.array([float(f"{x:.10g}") for x in (self.scales * own).flat])
        self.columns = (
            "record", "scale", f"{self.measure} (g)", "max_drift", "residual_drift", "base_shear", "collapse",
            "collapse_time (s)", "collapse_cause",
        )  # fmt: skip
        self.stamp = self._stamp(name, steps)

    def __len__(self) -> int:
        return int(self.scales.size)

    def __repr__(self) -> str:
        return f"<IncrementalStudy: {len(self.records)} records at {self.scales.shape[1]} intensities>"

    def _intensity(self, record: fem.Record) -> float:
        return record.peak if self.measure == "pga" else spectral_acceleration(record, self.period)

    def _stamp(self, name: str, steps: Floats) -> str:
        model = self.model.copy()
        written = {key: law for key, law in model.joints.items() if type(law) is not fem.Joint}
        model.joints.update(dict.fromkeys(written, fem.Joint(stiffness=1.0)))
        model.spectrum = None
        meaning = (
            document_from(model),
            written,
            self.names,
            name,
            steps,
            self.columns,
            self.order,
            self.inelastic,
        )
        digest = hashlib.sha256(json.dumps(meaning, sort_keys=True, default=lasting_state).encode())
        for record in self.records:
            digest.update(record.times.tobytes() + record.values.tobytes())
        return "s" + digest.hexdigest()[:11]

    def unsolved(self, cases: range) -> list[list[Any]]:
        """Their records and intensities, with empty results."""
        names = [self.names[case // self.scales.shape[1]] for case in cases]
        known = [names, self.scales.ravel()[cases].tolist(), self.intensities[cases].tolist()]
        return known + super().unsolved(cases)[len(known) :]

    def solve(self, cases: range) -> Rows:
        """The rows of these cases, which count from 0: each record in turn, from its weakest."""
        columns, attempts = self.unsolved(cases), [attempt(self._shake, case) for case in cases]
        reasons = []
        for row, done in enumerate(attempts):
            *cells, doubt = done.value or (None,)
            for column, cell in zip(columns[3:], cells, strict=False):
                column[row] = cell
            reasons.append(" | ".join(filter(None, [done.reason, doubt, *done.warnings])) or None)
        return Rows(columns, [bool(done.reason) for done in attempts], reasons)

    def _shake(self, case: int) -> tuple[Any, ...]:
        record, scale = self.records[case // self.scales.shape[1]], float(self.scales.flat[case])
        found = fem.history(self.model, record, self.order, inelastic=self.inelastic, scale=scale)
        peaks = found.max_drift, found.residual_drift, found.base_shear
        doubts = (note for note in found.notes if note[:6].isupper())
        return *peaks, bool(found.collapse), *(found.collapse or (None, None)), " ".join(doubts)


def _records(given: Any, own: fem.Record | None) -> tuple[list[fem.Record], list[str]]:
    """With a name for each that no other has."""
    listed = [given] if isinstance(given, str | Path | fem.Record) else list(given) or [own] * bool(own)
    if not listed:
        raise InputError("there is no record; give some, or one under [history]")
    records = [each if isinstance(each, fem.Record) else fem.read_record(each) for each in listed]
    names = [record.name or f"record {number}" for number, record in enumerate(records, 1)]
    for at, record in enumerate(records):
        with located(names[at]):
            if record.unit != "g" or not record.peak:
                raise InputError("it holds no ground acceleration")
            if record in records[:at]:
                raise InputError(f"it is the same as {names[records.index(record)]}, and would count twice")
    return records, [f"{name} ({at + 1})" if names.count(name) > 1 else name for at, name in enumerate(names)]


def _main_period(model: fem.Model, given: fem.Excitation, order: str) -> float:
    """That of the mode with the most mass, in the softer way of sway."""
    held = order != "first" and (given.case or "").lower() != "none"
    loads: dict[str, Any] = {"case": given.case if held else None, "mass_from": given.mass_from}
    ways = modal_terms(model, fem.DesignSpectrum(points=[[0, 1]], **loads), "second" if held else "first")[1]
    return max(float(terms.periods[terms.masses[:-1].argmax()]) for terms in ways)


def spectral_acceleration(record: fem.Record, period: float, damping: float = DAMPING) -> float:
    """The peak pseudo-acceleration of a linear oscillator, in g. It is exact between the steps."""
    from scipy.signal import cont2discrete, lfilter

    omega, step = 2 * np.pi / period, float(np.median(np.diff(record.times)))
    step /= np.ceil(min(100 * step / period, 100))
    times = np.arange(record.times[0], record.times[-1] + period, step)
    oscillator = [omega**2], [1, 2 * damping * omega, omega**2]
    top, bottom, _ = cont2discrete(oscillator, step, "foh")
    return float(
        np.abs(lfilter(top[0], bottom, np.interp(times, record.times, record.values, right=0))).max()
    )
