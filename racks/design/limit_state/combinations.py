"""A rule set's table of load combinations, expanded for one rack into the loads that are analysed."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fem import Joint
from fem.arrays import Floats
from racks.description.rack import Rack
from racks.description.rules_schema import FemRules, LoadCombination
from racks.design.filling import Filling
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Ratios

ULTIMATE, SERVICE, ACCIDENTAL = "ultimate", "service", "accidental"
SPREAD, MID_GATE = -1, -2
"""In place of a level: the placement load is spread over all levels, or bends an upright within a gate."""

Pattern = tuple[tuple[int, int], ...]
"""The (bay, level), from 0, of each beam that the papers empty while its uprights keep their load."""


def mirrored_pattern(empty: Pattern, bays: int) -> Pattern:
    """The pattern as seen from behind the rack."""
    return tuple(sorted((bays - 1 - bay, level) for bay, level in empty))


class Combination(NamedTuple):
    """One load that is analysed. `kind` is its row in the rule set's table.

    `way` is the direction of the imperfection and of every side load, or 0 with none. `placed` is the level
    of the placement load, `struck` the upright that takes the impact, and `case` a load case of the file.
    If `loose`, the connectors' looseness is in their joints. If `light`, the permanent loads are not
    factored up, since they may hold the rack down. With no `empty` or `filling` the rack is full.
    `pattern` is the number of an earthquake's forces, in a frame that `with_patterns` has made.
    """

    kind: LoadCombination
    way: int = 0
    placed: int | None = None
    struck: int | None = None
    case: str = ""
    loose: bool = False
    light: bool = False
    level_numbers: tuple[int, ...] = ()
    pattern: int | None = None
    empty: Pattern = ()
    filling: Filling | None = None

    @property
    def plane(self) -> str:
        return self.kind.plane

    @property
    def state(self) -> str:
        return self.kind.state

    @property
    def permanent(self) -> float:
        return 1.0 if self.light else self.kind.permanent

    @property
    def full(self) -> bool:
        return not (self.empty or self.filling)

    def _numbered(self, level: int) -> int:
        return self.level_numbers[level] if self.level_numbers else level + 1

    def __str__(self) -> str:
        name = self.kind.name if self.full else self.kind.pattern_name
        words = [f"{name} {'service' if self.state == SERVICE else 'pallets'}"]
        if self.way:
            words.append(f"sway {'+' if self.way > 0 else '-'}x")
        if self.placed is not None:
            level = f" at level {self._numbered(max(self.placed, 0))}"
            words.append("placement" + {SPREAD: "", MID_GATE: " mid-gate"}.get(self.placed, level))
        if self.struck is not None:
            words.append(f"impact on upright {self.struck + 1}")
        if self.loose:
            words.append("loose connectors")
        if self.light:
            words.append("weight unfactored")
        if self.empty:
            names = [f"B{bay + 1}L{self._numbered(level)}" for bay, level in self.empty[:3]]
            words.append(f"{' and '.join(names)} empty" if len(names) < 3 else f"chequered from {names[0]}")
        if self.filling:
            words.append(str(self.filling))
        return ", ".join([*words, self.case] if self.case else words)


def placement_load(rules: FemRules, height: float) -> float:
    """Q_ph at a height: constant low down and high up, and linear between (Beale & Godley's eq. 16)."""
    low, high = rules.placement_height, max(rules.placement_height_high, rules.placement_height)
    return float(np.interp(height, [low, high], [rules.placement_load, rules.placement_load_high]))


def placement_loads(rules: FemRules, levels: Floats, placed: int | None) -> Floats:
    """(levels,): the unfactored placement load on the whole frame."""
    loads = np.zeros(len(levels))
    if placed == SPREAD:
        loads[:] = 2 * placement_load(rules, levels[-1]) / len(levels)
    elif placed is not None and placed >= 0:
        loads[placed] = placement_load(rules, levels[placed])
    return loads


def down_aisle_combinations(
    rack: Rack, rules: FemRules, ways: Sequence[int], struck: Sequence[int]
) -> Iterator[Combination]:
    """Those of the full rack, with side loads in these `ways` and an impact on each `struck` upright."""
    design, loaded = rack.contents.design, np.flatnonzero(rack.beams.present.any(0)).tolist()
    low = [level for level in loaded[:-1] if rack.levels[level] <= rules.placement_height]
    levels = [SPREAD] if rules.placement == "spread" else [*low, loaded[-1]]
    side_loads: dict[str, list[dict[str, Any]]] = {
        "placement": [{"placed": at} for at in levels if rules.placement_load or rules.placement_load_high],
        "impact": [{"struck": at} for at in struck if rules.accidental_down_aisle and not rules.protected],
        "cases": [{"case": case} for case in (design.cases if design else ())],
    }
    for kind in rules.load_combinations:
        if kind.plane == DOWN_AISLE:
            for keys in side_loads.get(kind.side_load, [{}]):
                for way in ways if kind.imperfection else [0]:
                    yield Combination(kind, way, level_numbers=tuple(rack.level_numbers.tolist()), **keys)


def cross_aisle_combinations(rack: Rack, rules: FemRules) -> Iterator[Combination]:
    """Bracing is seldom symmetric, so all act both ways. An impact comes from the aisle on either side."""
    if rack.cross_aisle is None:
        return
    struck = {1: 0, -1: 3 if rack.cross_aisle.entry.back_to_back else 1}
    placed = {"placement": int(np.flatnonzero(rack.beams.present.any(0))[-1]), "mid_gate": MID_GATE}
    sizes = dict.fromkeys(placed, rules.placement_load or rules.placement_load_high)
    sizes["impact"] = rules.accidental_cross_aisle * (not rules.protected)
    for kind in rules.load_combinations:
        impact = kind.side_load == "impact"
        if kind.plane == CROSS_AISLE and sizes.get(kind.side_load, True):
            for way in (1, -1) if kind.imperfection else (0,):
                loads = placed.get(kind.side_load), struck[way] if impact else None
                yield Combination(kind, way, *loads, level_numbers=tuple(rack.level_numbers.tolist()))


def is_symmetric(rack: Rack) -> bool:
    """Whether the rack is its own mirror image, so that one way of sway serves for both."""
    beams, uprights, parts = rack.beams, rack.uprights, rack.parts
    imperfection = parts.imperfection
    if len(rack.braces) or rack.entry.bow or imperfection.lean or imperfection.mode or rack.contents.loads:
        return False
    if rack.misshapen:
        return False
    laws = map(parts.law, {*uprights.base.tolist(), *(splice.joint for splice in rack.splices)})
    if not all(
        law is None or law.linear or (isinstance(law, Joint) and law.mirrored() is law) for law in laws
    ):
        return False
    if not all(np.allclose(sorted(at), sorted(1 - np.array(at))) for at in beams.pallet_positions if at):
        return False
    mirrored: Sequence[Any] = (
        *(rack.bays, beams.present, beams.height, beams.section, beams.load, beams.pallets),
        *(uprights.height, uprights.section, uprights.base, uprights.anchor),
        *(splice.uprights for splice in rack.splices),
    )
    return bool((beams.left == beams.right[::-1]).all()) and all(
        (each == each[::-1]).all() for each in mirrored
    )


def with_mirror_image(bays: int, block: Ratios) -> Ratios:
    """Add the mirror image of every row of a symmetric rack, unless that was solved too."""
    opposite, solved = block.places.opposite, set(block.rows)
    if opposite is None or block.places.plane != DOWN_AISLE:
        return block
    images = (tuple(mirror_image(each, bays) for each in row) for row in block.rows)
    new = {row: at for at, row in enumerate(images) if row not in solved}
    if not new:
        return block

    def widened(values: object) -> np.ndarray:
        full = np.broadcast_to(np.asarray(values), block.ratio.shape)
        return np.vstack([full, full[list(new.values())][:, opposite]])

    inputs = {symbol: widened(values) for symbol, values in block.inputs.items()}
    return block._replace(rows=[*block.rows, *new], ratio=widened(block.ratio), inputs=inputs)


def mirror_image(each: Any, bays: int) -> Any:
    """A down-aisle combination as seen from behind the rack. Anything else stays as it is."""
    if not isinstance(each, Combination) or each.plane != DOWN_AISLE:
        return each
    return each._replace(
        way=-each.way,
        struck=None if each.struck is None else bays - each.struck,
        empty=mirrored_pattern(each.empty, bays),
        filling=each.filling and each.filling.mirrored(),
    )
