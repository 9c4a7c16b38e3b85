"""The input, assumptions and results of one plane frame."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import fem
from fem.errors import listed
from fem.model import DEFAULT_CASE
from fem.pictures import (
    Alarm,
    Heading,
    envelope_summary,
    equilibrium,
    factor_text,
    influence_summary,
    joints_table,
    load_shown,
    loads_table,
    modes_summary,
    moment_unit,
    number,
    path_summary,
    peaks,
    quoted,
    response_tables,
    sections_table,
    unit_names,
)
from fem.pictures.drawing import envelope_figure, mode_figure, model_figure, response_figure
from rackframe.inputs import Subject
from rackframe.pictured import view_of
from rackframe.report.assumptions import assumptions
from rackframe.report.input_tables import load_tables, structure_tables
from rackframe.report.page import Page, Part, Verdict
from rackframe.report.solved import Solved, has_nonlinear_joints, laws_used, solve
from rackframe.showing import path_progress
from racks import CrossAisle, Rack
from racks.frames.building import add_file_loads
from racks.pictures.summaries.description import description_tables

_MOST_RESULT_ROWS, _MOST_INPUT_ROWS, _MOST_LOADS, _MOST_EVENTS, _MOST_TRACED_MEMBERS = 60, 200, 4, 10, 300


_UPRIGHT_NAMES = (
    "U2L1 is the node of upright 2 at level 1, and L0 is the floor. U2S1 is upright 2 in storey 1, and a "
    "number after a point counts its parts. "
)
_RACK_NAMES = "B2L1 is the beam of bay 2 at level 1, and X2S1R and X2S1F are rising and falling diagonals."
_CROSS_AISLE_NAMES = "F1D2 and F1H2 are the second diagonal and horizontal of frame 1."


@dataclass(frozen=True, kw_only=True)
class Options:
    """cases: the loads to show in full. everything: shorten no table. path: trace it however large.

    design: the keywords of a rack's design check that were given. inelastic: add the limits with yield.
    """

    order: str = "second"
    cases: tuple[str, ...] = ()
    modes: int = 1
    everything: bool = False
    path: bool = False
    inelastic: bool = False
    design: Mapping[str, Any] = field(default_factory=dict)


class FrameReport:
    """`plane` names the frame where a file holds two."""

    def __init__(self, page: Page, subject: Subject, options: Options, plane: str = "") -> None:
        self._page, self._options, self._plane = page, options, plane
        self._model, self._rack, self._view = subject.model, subject.rack, view_of(subject)
        self._units = unit_names(self._model.units)
        self._drawn = len(self._model.members) > 0
        self._asked = [load_shown(self._model, name) for name in self._model.loads.expanded(options.cases)]
        self._loads = [
            solve(self._model, name, options.order, options.modes) for name in self._model.loads.names
        ]
        self._lowest = min(
            self._loads, key=lambda load: np.nan_to_num(load.critical, nan=np.inf, posinf=np.inf)
        )

    def write(self, *, checked: bool) -> None:
        """If the rack is `checked`, the first page omits unfactored results, which would flatter it."""
        page = self._page
        for load in self._loads:
            if load.failure:
                page.conclude(Verdict.UNSTABLE, self._of_plane(f"{load.failure}."))
            for note in load.response.notes if load.response else ():
                page.warnings.append(self._of_plane(f"under load {quoted(load.name)}: {note}"))
        standing = [quoted(load.name) for load in self._loads if load.response]
        if 0 < len(standing) < len(self._loads):
            page.conclude(
                Verdict.UNSTABLE,
                self._of_plane(f"results are given for the other loads: {listed(standing, 6)}."),
            )
        self._headlines(checked)
        if self._drawn and not page.cover:
            page.show_on_cover(self._model_figure(load_shown(self._model, None)))
        page.section(self._of_plane("input"), *self._input())
        page.section(self._of_plane("assumptions"), list(assumptions(self._model, self._order)))
        page.section(self._of_plane("stability"), *self._stability())
        page.section(self._of_plane("results"), *self._results())
        if self._model.loads.envelopes:
            page.section(self._of_plane("envelopes"), *self._envelopes())
        if self._model.influences:
            page.section(self._of_plane("influence lines"), *self._influence_lines())

    def _of_plane(self, text: str) -> str:
        return f"{self._plane}: {text}" if self._plane else text[0].upper() + text[1:]

    def _model_figure(self, case: str) -> Figure:
        return model_figure(self._model, case, view=self._view, names=self._rack is None)

    def _headlines(self, checked: bool) -> None:
        lowest = self._lowest
        if np.isfinite(lowest.critical):
            where = f" on load {quoted(lowest.name)}" + ", unfactored" * checked
            self._page.headline(self._of_plane("critical factor"), factor_text(lowest.critical) + where)
        if checked or any(load.failure for load in self._loads):
            return
        sizes = np.array([peaks(load.response) for load in self._loads if load.response])
        for column, name, (unit, size) in (
            (0, "largest sway", (self._units.length, 1.0)),
            (3, "largest moment", moment_unit(self._model.units)),
        ):
            row = sizes[:, column].argmax()
            where = f" under load {quoted(self._loads[row].name)}"
            self._page.headline(self._of_plane(name), f"{number(sizes[row, column] / size)} {unit}{where}")

    def _detailed(self) -> list[Solved]:
        """Those asked for; or all; or, of many, those that govern."""
        if self._asked:
            return [load for load in self._loads if load.name in self._asked]
        if self._options.everything or len(self._loads) <= _MOST_LOADS:
            return self._loads
        sizes = np.array([peaks(load.response) if load.response else [0.0] * 4 for load in self._loads])
        governing = set(sizes.argmax(0).tolist())
        return [load for row, load in enumerate(self._loads) if row in governing or load is self._lowest]

    def _input(self) -> Iterator[Part]:
        model, rack = self._model, self._rack
        most = None if self._options.everything else _MOST_INPUT_ROWS
        if rack is not None:
            yield from description_tables(rack, most)
        yield sections_table(model.sections, model.units)
        yield joints_table(model)
        if rack is None or self._options.everything:
            yield from structure_tables(model, most)
            yield from load_tables(model, most)
        elif len(model.loads.names) > 1 or rack.contents.loads:
            yield from load_tables(_added_loads(rack), most)
        if rack is not None:
            yield _UPRIGHT_NAMES + (_RACK_NAMES if isinstance(rack, Rack) else _CROSS_AISLE_NAMES)

    def _stability(self) -> Iterator[Part]:
        lowest = self._lowest
        if lowest.buckling is None:
            yield Alarm(f"No critical factor could be found: {lowest.failure or lowest.no_factor}.")
            return
        yield from modes_summary(lowest.buckling, brief=not self._options.everything)
        for mode in range(len(lowest.buckling) if self._drawn else 0):
            yield mode_figure(lowest.buckling, mode + 1, view=self._view)
        if self._options.path or (
            has_nonlinear_joints(self._model) and len(self._model.members) <= _MOST_TRACED_MEMBERS
        ):
            yield from self._path(next((load for load in self._loads if load.failure), lowest).name)
        elif has_nonlinear_joints(self._model):
            yield "The joints are not linear, and the limit load was not traced. --path adds it."

    @property
    def _order(self) -> str:
        """That which was used, since cables take large displacements in place of second order."""
        return next((load.response.order for load in self._loads if load.response), self._options.order)

    def _path(self, name: str) -> Iterator[Part]:
        try:
            with path_progress() as progress:
                path = fem.trace_path(self._model, case=name, progress=progress)
        except (fem.SolutionError, fem.InputError) as error:
            yield f"The load path could not be traced: {error}."
            return
        staged = " (its last stage)" if name in self._model.loads.sequences else ""
        if path.limit_factor is not None:
            limit = f"{factor_text(path.limit_factor)} on load {quoted(name)}{staged}"
            limit += ", which is above the critical factor" * path.above_critical
            self._page.headline(self._of_plane("limit factor, with elastic members"), limit)
            if path.limit_factor < 1:
                self._page.conclude(
                    Verdict.UNSTABLE, self._of_plane(f"the load path peaks at a factor of {limit}.")
                )
                yield Alarm("The load path peaks below the full load.")
        yield f"Only load {quoted(name)} is traced. Members stay elastic along the path, and may fail sooner."
        yield path.plot()
        yield from path_summary(path, most=None if self._options.everything else _MOST_EVENTS)

    def _results(self) -> Iterator[Part]:
        detailed = self._detailed()
        responses = {load.name: load.response for load in self._loads}
        yield loads_table(responses, self._order, [load.critical for load in self._loads])
        if len(detailed) < len(responses):
            yield f"{len(detailed)} of the {len(responses)} loads are set out below."
        for load in self._loads:
            if load.failure:
                yield Alarm(
                    f"No displacements or forces are given for load {quoted(load.name)}: {load.failure}."
                )
        for load in detailed:
            if load.response:
                yield from self._one_load(load.name, load.response)

    def _envelopes(self) -> Iterator[Part]:
        responses = {load.name: load.response for load in self._loads}
        for name, loads in self._model.loads.envelopes.items():
            try:
                envelope = fem.Envelope(name, {load: responses[load] for load in loads})
            except fem.SolutionError as refusal:
                yield Alarm(f"NO ENVELOPE: {refusal}.")
                continue
            heading, *rest = envelope_summary(
                envelope, most=None if self._options.everything else _MOST_RESULT_ROWS
            )
            yield heading
            for show in ("axial", "shear", "moment") if self._drawn else ():
                yield envelope_figure(envelope, show, view=self._view)
            yield from rest

    def _influence_lines(self) -> Iterator[Part]:
        for name in self._model.influences:
            try:
                line = fem.influence_line(self._model, name)
            except (fem.InputError, fem.SolutionError) as refusal:
                self._page.warnings.append(words := f"No influence line {quoted(name)} is given: {refusal}.")
                yield Alarm(words)
            else:
                yield from influence_summary(line, brief=not self._options.everything)
                yield line.plot()

    def _one_load(self, name: str, response: fem.Response) -> Iterator[Part]:
        yield Heading(f"Load {quoted(name)}")
        yield equilibrium(response)
        yield from map(Alarm, response.notes)
        if self._drawn:
            yield self._model_figure(name)
            for show in ("deformed", "axial", "shear", "moment", *["pressure"] * bool(response.foundations)):
                yield response_figure(response, show, name, view=self._view)
        if laws_used(self._model):
            yield response_figure(response, "joints", name)
        yield from response_tables(response, None if self._options.everything else _MOST_RESULT_ROWS)


def _added_loads(rack: Rack | CrossAisle) -> fem.Model:
    """The rack with only the loads that its file lists apart from the beams'."""
    model = rack.unloaded().model
    model.loads.case(DEFAULT_CASE)
    if isinstance(rack, Rack) or rack.owns_file_loads:
        add_file_loads(model, rack.contents, self_weight=False)
    return model
