"""Members, supports, joints and links, as an engineer draws them."""

from itertools import cycle

import numpy as np

from fem.arrays import Floats, Ints
from fem.kernels.records import BEAM, PINNED, RIGID
from fem.model.frame import DIRECTIONS, KINDS, Model
from fem.pictures.figures import BLUE, GREEN, GREY, INK, ORANGE
from fem.pictures.geometry import body_ends, directions, joined, left, member_ends
from fem.pictures.sheet import Sheet
from fem.pictures.spans import draw_foundations, draw_tapers
from fem.pictures.wording import short

_SECTION_COLOURS = (INK, BLUE, "#8c6239", GREEN, "#8a4fa8", "#3aa6c9", ORANGE, "#8a9a1b")
_JOINT_COLOURS = ("#e0a100", "#12805c", "#b5479b", "#3aa6c9", "#7a4b22")
_TIED_COLOURS = ("#8a4fa8", "#12805c", "#7a4b22")
_DASHES = {"beam": "-", "truss": "-", "tension": (0, (4, 2)), "compression": (0, (1, 2))}
_GAP = (np.nan, np.nan)


def _ground(depth: float) -> list[tuple[float, float]]:
    hatching = [p for x in (-4, -0.5, 3, 6.5) for p in ((x, -depth), (x - 2.8, -depth - 3.2), _GAP)]
    return [(-7, -depth), (7, -depth), _GAP, *hatching]


# In points, for a support beneath its node.
_TRIANGLE = [(0, 0), (-4.5, -7), (4.5, -7), (0, 0), _GAP]
_COIL = [(0, 0), (0, -2), (3, -3), (-3, -5), (3, -7), (-3, -9), (0, -10), (0, -12), _GAP]
_TURNS = np.linspace(0, 3.5 * np.pi, 30)
_SYMBOLS = {
    "fixed": _ground(0),
    "pinned": _TRIANGLE + _ground(7),
    "roller": _TRIANGLE + _ground(9.5),
    "guided": [(-6, 0), (6, 0), _GAP, *_ground(2.5)],
    "spring": _COIL + _ground(12),
    "spiral": [*zip(0.5 * _TURNS * np.cos(_TURNS), 0.5 * _TURNS * np.sin(_TURNS), strict=True)],
    "clamp": [(-3, -3), (3, -3), (3, 3), (-3, 3), (-3, -3)],
}


def support_curves(model: Model, point: float) -> Floats:
    """The supports' symbols, `point` being the model length of one point."""
    ends, along = member_ends(model), directions(model)
    # Each symbol goes on the side that its members leave free.
    inward = np.zeros((len(model.nodes), 2))
    np.add.at(inward, model.members["first"], along)
    np.add.at(inward, model.members["second"], -along)
    middle = ends[..., 0].mean()
    curves = [np.empty((0, 2))]
    for node, x, y, rotation, angle in model.supports.rows():
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        (dx, dy), place = axes @ inward[node], model.coordinates[node]
        beside = (np.sign(dx) if abs(dx) > 0.1 else 1.0 if place[0] <= middle else -1.0, 0.0)
        beneath = (0.0, -1.0 if dy < -0.5 else 1.0)
        wall = abs(dx) > 0.9 and abs(dy) < 0.1 and rotation == x == RIGID and y <= PINNED
        for name, sideways in _parts(x, y, rotation):
            up = np.array(beside if sideways or wall else beneath) @ axes
            symbol = np.array([*_SYMBOLS[name], _GAP])
            curves.append(place + point * (symbol[:, 1:] * up - symbol[:, :1] * left(up)))
    return np.vstack(curves)


def _parts(x: int, y: int, rotation: int) -> list[tuple[str, bool]]:
    """The symbols that make up a support, and whether each lies on its side."""
    parts = [("spring", sideways) for joint, sideways in ((x, True), (y, False)) if joint > PINNED]
    if x == y == RIGID:
        parts.append(("fixed" if rotation == RIGID else "pinned", False))
    elif RIGID in (x, y):
        parts.append(("guided" if rotation == RIGID else "roller", x == RIGID))
    elif rotation == RIGID:
        parts.append(("clamp", False))
    return [*parts, ("spiral", False)] if rotation > PINNED else parts


def draw_supports(sheet: Sheet, colour: str = GREY) -> None:
    """The symbol of each support."""
    sheet.lines(support_curves(sheet.model, sheet.weight(1.0) * sheet.point), colour, 0.7, zorder=1.5)
    if len(sheet.model.foundations):
        draw_foundations(sheet, colour)


def draw_outline(sheet: Sheet, colour: str, width: float) -> None:
    """The members as plain lines, with the supports."""
    sheet.lines(joined(np.vstack([member_ends(sheet.model), rigid_lines(sheet.model)])), colour, width)
    draw_supports(sheet)


def draw_members(sheet: Sheet) -> None:
    """Coloured by section, with bars thinner than beams."""
    model, ends = sheet.model, joint_places(sheet.model, 0.0)
    section, kind = model.members["section"], model.members["kind"]
    for index, colour in zip(np.unique(section), cycle(_SECTION_COLOURS)):
        for way in np.unique(kind[section == index]):
            key = short(model.section_names[index]) + ("" if way == BEAM else f" ({KINDS[way]})")
            lines, width = joined(ends[(section == index) & (kind == way)]), 1.7 if way == BEAM else 0.9
            sheet.lines(lines, colour, width, key, linestyle=_DASHES[KINDS[way]])
    arms = np.stack([_end_nodes(model), ends], axis=2).reshape(-1, 2, 2)
    sheet.lines(joined(arms[(arms[:, 0] != arms[:, 1]).any(1)]), INK, 3.2, "rigid offset")
    draw_tapers(sheet)
    for lifts in np.unique(model.foundations["lift_off"]):
        key = "foundation that only pushes" if lifts else "foundation"
        sheet.key(key, color=INK, linewidth=0.5, marker="2" if lifts else "$\\wr$")
    _draw_constraints(sheet)


def rigid_lines(model: Model) -> Floats:
    """(n, 2, 2): the offsets across members, and the rigid bodies."""
    nodes, ends = _end_nodes(model), member_ends(model)
    arms = np.stack([nodes, ends], axis=2)[(nodes != ends).any(2)]
    return np.vstack([arms, model.coordinates[body_ends(model)]])


def _end_nodes(model: Model) -> Floats:
    return model.coordinates[np.column_stack([model.members["first"], model.members["second"]])]


def _draw_constraints(sheet: Sheet) -> None:
    """A broad band for a rigid body, and a dotted line with a mark at each node for an equal movement."""
    model = sheet.model
    bodies = joined(model.coordinates[body_ends(model)])
    sheet.lines(bodies, GREY, 5.0, "rigid body", alpha=0.6, solid_capstyle="round", zorder=1.7)
    for equal, colour in zip(sorted({each.equal for each in model.constraints} - {()}), cycle(_TIED_COLOURS)):
        chains = [
            (*model.coordinates[list(nodes)], _GAP) for nodes, ways in model.constraints if ways == equal
        ]
        marks = {"marker": "D", "markersize": sheet.weight(5.5), "markerfacecolor": "none", "zorder": 3}
        key = f"equal {', '.join(DIRECTIONS[way] for way in equal)}"
        sheet.lines(
            np.vstack([np.array(chain) for chain in chains]), colour, 0.9, key, linestyle=":", **marks
        )


def joint_places(model: Model, inset: float) -> Floats:
    """(members, 2, 2): where each end's joint is drawn, at least `inset` from its node."""
    offsets = np.column_stack([model.members["start_offset"], model.members["end_offset"]])
    distances = np.maximum(offsets, np.minimum(inset, 0.25 * model.lengths)[:, None]) * [1, -1]
    return member_ends(model) + distances[..., None] * directions(model)[:, None]


def end_joints(model: Model) -> Ints:
    """(members, 2): the joint at each end. A bar's ends are pins."""
    joints = np.column_stack([model.members["start"], model.members["end"]])
    return np.where(model.members["kind"][:, None] == BEAM, joints, PINNED)


def draw_joints(sheet: Sheet) -> None:
    """A ring for a pin, and a coloured mark wherever a joint's law acts."""
    model, supports, links = sheet.model, sheet.model.supports, sheet.model.links
    linked = model.coordinates[np.column_stack([links["first"], links["second"]])]
    sheet.lines(joined(linked), GREY, 0.9, "link", linestyle=(0, (2, 1.5)))
    held, step = model.coordinates[supports["node"]], sheet.weight(6.0) * sheet.point
    places = [joint_places(model, step).reshape(-1, 2), linked.mean(1), held]
    places += [held + np.array(shift) * step for shift in ((-1, 0), (0, -1))]
    sprung = [np.where(supports[key] > PINNED, supports[key], RIGID) for key in ("rotation", "x", "y")]
    points, joints = np.vstack(places), np.concatenate([end_joints(model).ravel(), links["joint"], *sprung])
    sheet.dots(points[joints == PINNED], INK, 3.6, "pin", markerfacecolor="white")
    for joint, colour, marker in zip(np.unique(joints[joints > PINNED]), cycle(_JOINT_COLOURS), cycle("osD")):
        key = f"joint {short(model.joint_names[joint])}"
        sheet.dots(points[joints == joint], colour, 3.8, key, marker=marker)
    masses = model.coordinates[model.masses["node"]]
    sheet.dots(masses, GREY, 8.0, "mass", zorder=1.8)
