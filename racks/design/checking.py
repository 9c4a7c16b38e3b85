"""Checking a rack, and finding its capacity."""

import re
from collections.abc import Callable
from dataclasses import replace
from pkgutil import resolve_name
from typing import cast

import numpy as np

from fem import Model
from fem.arrays import Flags, Floats
from fem.errors import InputError, located, unknown
from fem.files import FilePath
from fem.model import match_name
from racks.description.design_schema import OCCUPANCIES
from racks.description.rack import Rack
from racks.description.rating import rating_of
from racks.description.rules_schema import read_rules, rule_set, rule_set_name
from racks.design.column_margin import apply_margin
from racks.design.damage import frames_of
from racks.design.designer import Designer
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.ratios import ANALYSED, Ratios, Row, row_name
from racks.design.results import Assessment, Capacity, Check, block_of
from racks.design.search.capacity import find_capacity
from racks.design.stability import WORKING

METHODS = ("frame", "column", "auto")


def check(
    rack: Rack,
    *,
    rules: FilePath | None = None,
    method: str = "frame",
    occupancy: str | None = None,
    strict: bool = False,
) -> Assessment:
    """Make every check under the rack's own beam loads.

    rules: "aisi"; "fem" or "sema", which are historical; a registered rule set; or a TOML or JSON file of
        your own factors. By default those that the rack names.
    method: the full "frame", the single "column", or "auto" for the column where it applies.
    occupancy: "any" filling of the beams, or only the "rules"' own patterns; by default the file's.
    strict: pass only if every check is made, on the full frame.
    """
    with located(file=getattr(rack, "file", "")):
        rack, rules = under_rules(rack, rules)
        designer = _designer(rack, rules, method, occupancy, strict)
        found = designer.evaluate(rack.beams.load, with_margin=False)
        # The single column's margin is listed only where it turns the verdict.
        if designer.margin and found.passes and not (held := designer.evaluate(rack.beams.load)).passes:
            found = held
        return replace(designer.assessment(rack.beams.load, found), strict=strict)


def capacity(
    rack: Rack,
    *,
    rules: FilePath | None = None,
    method: str = "frame",
    proportional: bool = False,
    occupancy: str | None = None,
    strict: bool = False,
) -> Capacity:
    """Find the largest unfactored `beam_load` that passes, to within 0.03%, and what limits it.

    Beams that an override gives a load of their own keep it, unless `proportional` scales all together.
    rules, method, occupancy, strict: as for `check`.
    """
    with located(file=getattr(rack, "file", "")):
        rack, rules = under_rules(rack, rules)
        follows = rack.beams.present & ~rack.beams.own_load
        proportional = bool((proportional or rack.reloaded or not follows.any()) and rack.beams.load.any())
        fixed, shape = _load_shape(rack, follows, proportional)
        # The file's beam_load may equal an override's by chance, and hide that the rack is irregular.
        typical = rack.with_loads(fixed + shape * (fixed.max() + 1)) if rack.entry.overrides else rack
        designer = _designer(typical, rules, method, occupancy, strict)
        low, limit, found = find_capacity(designer, fixed, shape)
        cautions = designer.cautions(fixed + low * shape) if low else ()
        found = replace(found, strict=strict, notes=(*cautions, *found.notes))
    if fixed.any():
        note = "Beams with a load of their own keep it as beam_load varies; `proportional` scales them too."
        found = replace(found, notes=(*found.notes, note))
    elif len(set(shape[shape > 0].tolist())) > 1:
        found = replace(
            found, notes=(*found.notes, "Every beam's load is scaled in proportion to beam_load.")
        )
    load = low if found.sufficient or not low else None
    rating = rating_of(rack, fixed + load * shape, beams=shape > 0) if load else None
    return Capacity(load, low, limit, proportional, found, rating)


def combination_models(assessment: Assessment, name: str) -> dict[str, tuple[Model, str]]:
    """By plane, the full frame that was analysed for one of the `combinations`, and the name of its load."""
    models = analysed_for(assessment, full_name(assessment, name))[1]
    return {plane: (model, ANALYSED) for plane, model in models.items()}


def analysed_for(
    assessment: Assessment, chosen: str, check: Check | None = None, plane: str | None = None
) -> tuple[Rack, dict[str, Model]]:
    """The rack as it was analysed under the combination of this full name, and its frames by plane.

    A damaged rack has several: that of the `check`, or else the one that the file names, or else the worst.
    """
    basis, rack = assessment.basis, assessment.rack
    rows = dict.fromkeys(row for block in assessment._blocks for row in block.rows)
    row = next(row for row in rows if row_name(row) == chosen)
    designers = _designer(rack, basis.rules, "frame", basis.occupancy).designers
    if check:
        designer = designers[block_of(assessment, check)[0].made_by]
    elif rack.cross_aisle and rack.cross_aisle.entry.frame:
        designer = next(each for each in designers if each.pictured)
    else:
        designer = designers[_worst_under(row, assessment._blocks, plane).made_by]
    models: dict[str, Model] = {}
    for each in row:
        try:
            models |= designer.analysed(rack.beams.load, each)
        except InputError:
            if not models:  # or else the other plane has its frame
                raise
    if not models:
        raise InputError(f"{chosen!r} is checked by a formula, and no frame is analysed for it")
    return designer.layout.rack if rack.contents.damage else rack, models


def _worst_under(row: Row, blocks: list[Ratios], plane: str | None) -> Ratios:
    """The working load acts on each plane apart, so there the one that is asked for comes first."""

    def rank(block: Ratios) -> tuple[bool, float]:
        ratio = np.fmax.reduce(block.ratio[block.rows.index(row)], initial=-1.0)
        return row == (WORKING,) and block.places.plane == plane, float(ratio)

    return max((block for block in blocks if row in block.rows), key=rank)


def full_name(assessment: Assessment, name: str) -> str:
    """The combination of this name, or else the worst that starts with these words, such as "D3"."""
    ratios, name = assessment.combinations, " ".join(name.split())
    like = [each for each in ratios if name and re.match(rf"{re.escape(name)}(\W|$)", each, re.IGNORECASE)]
    if not like:
        short = dict.fromkeys(each.partition(",")[0].partition(" with ")[0] for each in ratios)
        checks = (each.name for each in assessment.listed("check"))
        known = [*assessment.rack.frame().loads.names, *short, *checks]
        raise InputError(unknown("load or design combination", name, ratios if "," in name else known))
    return max(like, key=lambda each: (len(each) == len(name), ratios[each]))


def under_rules(rack: Rack, rules: FilePath | None) -> tuple[Rack, str]:
    """The rack with the values of any rules file, and the name of the rule set to use."""
    if not isinstance(rack, Rack):
        raise InputError(f"design needs a rack with a [rack] table, not a {type(rack).__name__}")
    if not str(rules).lower().endswith((".toml", ".json")):
        return rack, rule_set_name(rules or getattr(rack.contents.design, "rules", "fem"))
    name, values = read_rules(cast(FilePath, rules), rack.units)
    return rack.vary({f"design.{name}.{key}": value for key, value in values.items()}), name


def _designer(rack: Rack, rules: str, method: str, occupancy: str | None, strict: bool = False) -> Designer:
    named = rule_set(rules).designer
    designer: type[Designer] = resolve_name(named) if isinstance(named, str) else named
    if getattr(designer, "key", None) != rules:  # an inherited key would take its parent's factors
        designer = type(designer.__name__, (designer,), {"key": rules})
    occupancy = occupancy or getattr(rack.contents.design, "occupancy", "any")
    method = match_name("method", method, METHODS)
    settings = (
        "frame" if strict and method == "auto" else method,
        match_name("occupancy", occupancy, OCCUPANCIES),
    )
    if rack.contents.damage and not designer.sees_damage:
        raise InputError(
            f"the formulae of {rules} cannot see damage; use limit-state rules, such as fem", "damage"
        )
    build = cast(Callable[..., Designer], designer)
    first, *others = (build(each, *settings) for each in frames_of(rack))
    if first.method == "column" and isinstance(first, LimitStateDesigner):
        apply_margin(first, build(rack, "frame", "rules"))
    if others and rack.cross_aisle:
        for each in (first, *others):
            each.pictured = bool(each.layout.frames[rack.cross_aisle.at_upright])
    if rack.contents.damage:
        first.rack, first.others, first.sound = rack, others, build(rack.repaired(), "frame", settings[1])
    return first


def _load_shape(rack: Rack, follows: Flags, proportional: bool) -> tuple[Floats, Floats]:
    """The beam loads are fixed + beam_load × shape."""
    loads = rack.beams.load
    if not proportional:
        shape = follows if follows.any() else rack.beams.present
        if rack.entry.pallet_load is not None and (pallets := shape * rack.beams.pallet_counts).any():
            return loads * ~follows, pallets / pallets.max()  # every pallet weighs the same
        return loads * ~follows, shape.astype(float)
    own = loads[follows].max() if follows.any() and not rack.reloaded else 0.0
    return np.zeros(loads.shape), loads / (own or loads.max())
