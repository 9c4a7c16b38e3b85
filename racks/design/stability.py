"""What a rack must do under every rule set: stand in both planes under its working load."""

import math
from dataclasses import replace

import numpy as np

import fem
from fem.arrays import Flags, Floats
from fem.model import DEFAULT_CASE
from racks.design.cross_aisle import file_weights, not_modelled, weakest_frame
from racks.design.layout import Layout
from racks.design.ratios import (
    ANALYSED,
    CROSS_AISLE,
    DOWN_AISLE,
    NO_CROSS_AISLE,
    STABILITY,
    Found,
    NotChecked,
    Ratios,
    Row,
    collapse,
    whole_frame,
)
from racks.design.upright_buckling import UprightBuckling
from racks.frames.building import add_file_loads
from racks.methods.single_column import beam_weights

WORKING, FULLY_LOADED = "working load", "fully loaded"
ROWS: list[Row] = [(WORKING,)]


class Stability:
    """Elastic buckling of both frames and of each upright, and collapse where joints yield.

    The full frames serve under every method, since the single column errs to the unsafe side.
    `loads` are the beams', of shape (bays, levels).
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, self.rack = layout, layout.rack
        self.uprights = UprightBuckling(layout)
        rack, segments = self.rack, layout.frame.segments
        self.beam_weights = beam_weights(rack)
        self.own_weight = layout.weights(layout.upright_data) * (segments.top - segments.bottom)
        self.yields = not all(map(stays_elastic, rack.parts.joints.values()))
        weighs = rack.entry.self_weight or (rack.cross_aisle and rack.cross_aisle.entry.self_weight)
        self._proportional = not (self.yields or weighs or rack.contents.loads)
        self._not_modelled = list(not_modelled(layout)) if rack.cross_aisle else []
        self._factors: dict[tuple[str, bytes], float] = {}

    def ratios(self, loads: Floats, lean: float, tested: Flags) -> Found:
        """`lean` is the sway imperfection, and `tested` is as for `UprightBuckling.left_out`."""
        yield from self.uprights.left_out(tested)
        force, critical = self.upright_forces(loads), self.uprights.least
        inputs = {"N": force, "N_cr": critical, "L": self.uprights.length, "gate": self.uprights.gate}
        ratio = (force / critical)[None]
        yield Ratios("upright elastic buckling", "N/N_cr", ROWS, self.layout.pieces, ratio, inputs)
        yield (down := self._elastic(loads, DOWN_AISLE))
        if self.yields and down.peak <= 1:
            for way in (1, -1):
                if isinstance(found := self.response(loads, way * lean, WORKING), Ratios):
                    yield found
        if self.rack.cross_aisle:
            yield from self._not_modelled
            yield self._elastic(loads, CROSS_AISLE)
        else:
            yield NotChecked("cross-aisle stability", NO_CROSS_AISLE)

    def end_reactions(self, loads: Floats) -> Floats:
        """(ends,): what each beam puts on its uprights, with its own weight, if simply supported."""
        present, left = self.rack.beams.present, loads * self.layout.left_share
        return np.concatenate([(each + self.beam_weights / 2)[present] for each in (left, loads - left)])

    def upright_forces(self, loads: Floats) -> Floats:
        """(pieces,): the compression that those reactions and the uprights' weight give."""
        on_pieces = np.bincount(self.layout.end_pieces, self.end_reactions(loads), len(self.own_weight))
        return self.layout.carried(on_pieces + self.own_weight)

    def critical_factor(self, loads: Floats, plane: str) -> float:
        """The factor on the working load at which one plane's frame buckles. It may raise SolutionError."""
        size = float(loads.max()) if self._proportional and loads.any() else 1.0
        key = plane, (loads / size).round(12).tobytes()
        if key not in self._factors:
            factors = fem.buckle(self.model(loads, plane), case=DEFAULT_CASE).factors
            self._factors[key] = size * float(factors[0]) if len(factors) else math.inf
        return self._factors[key] / size

    def response(
        self, loads: Floats, lean: float, name: str, plane: str = DOWN_AISLE
    ) -> fem.Response | Ratios:
        """One plane's leaning frame in second order; or its collapse, under this name."""
        try:
            return fem.analyse(self.analysed(loads, lean, plane), cases=[DEFAULT_CASE])[DEFAULT_CASE]
        except fem.SolutionError as error:
            reason = str(error).replace(f"load {DEFAULT_CASE!r}", "the load")
            return collapse(name, getattr(error, "factor", 0.0), reason, plane)

    def analysed(self, loads: Floats, lean: float, plane: str) -> fem.Model:
        """One plane's leaning frame, with the working load as its default case and as its load `ANALYSED`."""
        model = self.model(loads, plane)
        model.imperfection = replace(model.imperfection, lean=model.imperfection.lean + lean)
        model.add_combination(ANALYSED, {DEFAULT_CASE: 1.0})
        return model

    def _elastic(self, loads: Floats, plane: str) -> Ratios:
        try:
            factor = self.critical_factor(loads, plane)
        except fem.SolutionError as error:
            return collapse(WORKING, 0.0, str(error), plane)
        if factor <= 1:
            reason = f"the load is above the critical load: its factor is {factor:.6g}"
            return collapse(WORKING, factor, reason, plane)
        ratio, inputs = np.array([[1 / factor]]), {"critical_factor": factor}
        return Ratios(STABILITY, "1/critical_factor", ROWS, whole_frame(plane), ratio, inputs)

    def model(self, loads: Floats, plane: str) -> fem.Model:
        """One plane's frame, plumb, with the working load as its default case."""
        return self._down_aisle(loads) if plane == DOWN_AISLE else self._cross_aisle(loads)

    def _down_aisle(self, loads: Floats) -> fem.Model:
        frame = self.rack.unloaded()
        frame.add_beam_loads(loads)
        add_file_loads(frame.model, self.rack.contents, self_weight=self.rack.entry.self_weight)
        return frame.model

    def _cross_aisle(self, loads: Floats) -> fem.Model:
        """With the most that any upright carries at each level, on the weakest upright at each height."""
        layout, cross = self.layout, self.rack.cross_aisle
        assert cross
        on_uprights = file_weights(layout, DEFAULT_CASE)
        places = np.append(layout.bay, layout.bay + 1), np.tile(layout.level, 2)
        np.add.at(on_uprights, places, self.end_reactions(loads))
        frame = weakest_frame(layout)
        frame.model.add_node_load(frame.nodes[:, 1:], fy=-on_uprights[layout.frames].max(0))
        add_file_loads(frame.model, None, self_weight=cross.entry.self_weight)
        return frame.model


def stays_elastic(law: fem.JointLaw) -> bool:
    """Whether it is linear once any looseness has closed, as elastic buckling assumes."""
    return law.linear or (isinstance(law, fem.Joint) and replace(law, looseness=0.0).linear)
