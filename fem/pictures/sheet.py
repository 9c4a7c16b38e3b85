"""A page that a frame is drawn on to scale. A long frame is folded into strips, one beneath another."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from fem.arrays import Floats, Ints, expand
from fem.errors import InputError
from fem.model.frame import Model
from fem.pictures.figures import INK, WIDTH, Drawing, Heading, write_ticks
from fem.pictures.geometry import require_members, room
from fem.pictures.wording import short, unit_names

# Sizes on paper, in points.
_LEFT, _RIGHT, _TICKS, _FONT = 58.0, 3.0, 18.0, 6.5
_SIDE, _FOLDED_PAD, _HALF = 30.0, 11.0, 250.0
_USUAL_HEIGHT, _MOST_HEIGHT, _ENOUGH_ROOM = 230.0, 590.0, 26.0
_FEW, _MOST_LABELS, _MOST_KEYS, _MOST_VECTOR_POINTS = 3, 260, 20, 12_000


@dataclass(frozen=True, kw_only=True)
class View:
    """between: the range of x to show. x_marks, y_marks: named grid lines, in place of plain ticks."""

    between: Sequence[float] | None = None
    x_marks: Mapping[float, str] = field(default_factory=dict)
    y_marks: Mapping[float, str] = field(default_factory=dict)


def shown_range(model: Model, between: Sequence[float] | None) -> tuple[float, float]:
    """The part of `between`, a range of x, that the frame occupies."""
    least, greatest = float(model.nodes["x"].min()), float(model.nodes["x"].max())
    if between is None:
        return least, greatest
    if len(between) != 2 or not (between[0] < between[1] and between[0] <= greatest and between[1] >= least):
        cause = f"give two rising values of x that take in part of the frame, {least:g} to {greatest:g}"
        raise InputError(cause, "between")
    return max(least, between[0]), min(greatest, between[1])


class Sheet:
    """Takes model coordinates. `point` is the model length of one point on paper.

    beyond: curves that must fit besides the nodes. pad: points of margin above and below.
    stacked: further points of margin all round.
    """

    def __init__(
        self,
        model: Model,
        view: View | None,
        *,
        beyond: Floats | None = None,
        pad: float = 20.0,
        stacked: float = 0.0,
    ) -> None:
        require_members(model)
        self.model, self._view = model, view or View()
        self._side = _SIDE + stacked
        points = model.coordinates if beyond is None else np.vstack([model.coordinates, beyond])
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        if self._view.between is not None:
            start, end = shown_range(model, self._view.between)
            low[0] += start - model.nodes["x"].min()
            high[0] += end - model.nodes["x"].max()
        strips, scale = _fold(high[0] - low[0], high[1] - low[1], room(model), pad + stacked, self._side)
        self.point = 1 / scale
        self.grain = float(np.median(model.lengths)) * scale
        """The length of a usual member on paper."""
        self._room = room(model) * scale
        self._margin, pad = (
            self._side * self.point,
            (pad + stacked if strips == 1 else _FOLDED_PAD) * self.point,
        )
        self._cuts = np.linspace(low[0], high[0], strips + 1)
        self._bottom, self._top = low[1] - pad, high[1] + pad
        self.figure = Drawing()
        self._strips = [self._strip(*edges) for edges in pairwise(self._cuts)]
        self._keys: list[tuple[Artist, str]] = []
        self._taken = np.empty((0, 4))
        # One cell for each square point of the drawing, set where a curve is to be kept clear.
        self._corner = np.array([self._cuts[0] - self._margin, self._bottom])
        size = (np.array([self._cuts[-1] + self._margin, self._top]) - self._corner) / self.point
        self._inked = np.zeros(size.astype(int) + 1, bool)

    def weight(self, full: float) -> float:
        """A line width or symbol size, reduced where members are close on paper."""
        return full * float(np.clip(self._room / 55, 0.35, 1.0))

    def lines(self, curves: Floats, colour: str, width: float, key: str = "", **style: Any) -> None:
        """Draw curves, and name them in the key if `key` is given."""
        self._plot(curves, key, {"color": colour, "linewidth": self.weight(width), **style}, linewidth=width)

    def dots(self, points: Floats, colour: str, size: float, key: str = "", **style: Any) -> None:
        """Mark points, and name them in the key if `key` is given."""
        edge = {"markeredgewidth": self.weight(0.8), "markersize": self.weight(size)}
        style = {"color": colour, "marker": "o", "linestyle": "none", "zorder": 4, **edge, **style}
        self._plot(points, key, style, markersize=size)

    def areas(self, corners: Floats, owner: Ints, colour: str, key: str = "") -> None:
        """Fill a polygon for each run of corners with the same owner."""
        style: Any = {"facecolor": colour, "alpha": 0.28, "linewidth": 0}
        for axes, (start, end) in zip(self._strips, pairwise(self._cuts), strict=True):
            after = np.bincount(owner, corners[:, 0] >= start - self._margin) > 0
            near = (after & (np.bincount(owner, corners[:, 0] <= end + self._margin) > 0))[owner]
            if near.any():
                codes = np.where(np.diff(owner[near], prepend=-1) != 0, Path.MOVETO, Path.LINETO)
                dense = len(corners) > _MOST_VECTOR_POINTS
                axes.add_artist(PathPatch(Path(corners[near], codes), rasterized=dense, **style))
        if key and len(corners):
            self._keys.append((PathPatch(Path.unit_rectangle(), **style), key))

    def key(self, text: str, **style: Any) -> None:
        """Add an entry to the key."""
        self._keys.append((Line2D([], [], **style), text))

    def keep_clear(self, curves: Floats) -> None:
        """Have the labels that follow dodge these curves where they can."""
        starts, ends = ((points - self._corner) / self.point for points in (curves[:-1], curves[1:]))
        near = ((np.maximum(starts, ends) >= 0) & (np.minimum(starts, ends) < self._inked.shape)).all(1)
        starts, steps = starts[near], (ends - starts)[near]
        counts = np.abs(steps).max(1).clip(0, 5 * WIDTH).astype(int) + 2
        line, step = expand(counts)
        cells = np.floor(starts[line] + steps[line] * (step / (counts[line] - 1))[:, None]).astype(int)
        self._inked[tuple(cells[((cells >= 0) & (cells < self._inked.shape)).all(1)].T)] = True

    def labels(
        self,
        points: Floats,
        away: Floats,
        texts: Sequence[str],
        colour: str = INK,
        *,
        once: bool = False,
        **style: Any,
    ) -> set[str]:
        """Write each text beside its point, in the direction `away`, unless an earlier one is in the way.

        With `once`, a text is not repeated. One that is common covers a curve only if it has no other place.
        Returns those that are in view, but found no room anywhere.
        """
        away, seen, written = np.broadcast_to(away, points.shape), np.flatnonzero(self.shows(points)), set()
        uses, waiting = Counter(texts), seen[: 12 * _MOST_LABELS].tolist()
        for dodging in (True, False) if self._inked.any() else (False,):
            for index in waiting.copy():
                text = texts[index]
                if text in written and (once or (not dodging and uses[text] > _FEW and self._inked.any())):
                    continue
                if len(self._taken) < _MOST_LABELS and self._write(
                    short(text, 40), points[index], away[index], dodging, color=colour, **style
                ):
                    written.add(text)
                    waiting.remove(index)
        return {texts[index] for index in seen.tolist()} - written

    def _write(self, text: str, point: Floats, away: Floats, dodging: bool, **style: Any) -> bool:
        """Whether there was room for it. One that is `dodging` may move to either side of its point."""
        half, strip = np.array([0.31 * len(text) + 0.15, 0.6]) * _FONT, int(self.strip_of(point))
        # A number cut off by the edge of the page would read as another number.
        edges = self._cuts[strip : strip + 2] / self.point + (self._side - half[0]) * np.array([-1, 1])
        for shift in (0, -1, 1) if dodging and abs(away[0]) < 0.1 else (0,):
            centre = point / self.point + np.clip(1.5 * away + [shift, 0], -1, 1) * (half + 1.5)
            centre[0] = min(max(centre[0], edges[0]), edges[1])
            on_page = centre + np.array([0.0, strip * _MOST_HEIGHT])
            if (np.abs(self._taken[:, :2] - on_page) < self._taken[:, 2:] + half + 1).all(1).any():
                continue
            low, high = (centre - self._corner / self.point + [-half, half]).clip(0).round().astype(int)
            if dodging and self._inked[low[0] : high[0], low[1] : high[1]].any():
                continue
            self._taken = np.vstack([self._taken, [*on_page, *half]])
            x, y = centre * self.point
            box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.4}
            self._strips[strip].text(
                x, y, text, fontsize=_FONT, ha="center", va="center_baseline", zorder=6, bbox=box, **style
            )
            return True
        return False

    def strip_of(self, points: Floats) -> Any:
        """The strip of a folded frame that each point lies in."""
        return np.searchsorted(self._cuts[1:-1], points[..., 0])

    def shows(self, points: Floats) -> Any:
        """Whether each point lies in the part that is shown."""
        slack = self._margin if self._view.between is None else 0.5 * self._margin
        return (points[:, 0] >= self._cuts[0] - slack) & (points[:, 0] <= self._cuts[-1] + slack)

    def finish(self, title: str, subtitle: str, colour: str = INK) -> Figure:
        """Add the heading and the key, and give the figure."""
        if self._view.between is not None:
            subtitle += " Only part of the frame is shown."
        if len(self._strips) > 1:
            subtitle += " Each strip continues the one above."
        keys = self._keys[:_MOST_KEYS]
        if len(self._keys) > _MOST_KEYS:
            keys[-1] = Line2D([], [], linestyle="none"), f"and {len(self._keys) - _MOST_KEYS + 1} more"
        texts = [short(text, 44) for _, text in keys]

        width = (self._cuts[1] - self._cuts[0] + 2 * self._margin) / self.point
        height = (self._top - self._bottom) / self.point
        # A tower takes half the page, so that two stand side by side.
        page = _HALF if _LEFT + width + _RIGHT <= _HALF and height > 1.5 * width else WIDTH
        heading, columns = Heading(title, subtitle, page), _key_columns(texts, page)
        foot = 6 + 11.5 * -(-len(keys) // columns)
        total = heading.height + len(self._strips) * (height + _TICKS) + foot
        self.figure.set_size_inches(page / 72, total / 72)
        x = max(_LEFT, (page - width) / 2)
        for row, axes in enumerate(reversed(self._strips)):
            y = foot + _TICKS + row * (height + _TICKS)
            axes.set_position((x / page, y / total, width / page, height / total))
        heading.add_to(self.figure, colour)
        if keys:
            handles = [handle for handle, _ in keys]
            self.figure.legend(handles, texts, loc="lower center", ncols=columns, borderaxespad=0.1)
        return self.figure

    def _plot(self, points: Floats, key: str, style: dict[str, Any], **in_key: float) -> None:
        if not len(points):
            return
        # In a file, a marker takes the space of several points of a line.
        dense = len(points) * (5 if "marker" in style else 1) > _MOST_VECTOR_POINTS
        for axes in self._strips:
            axes.add_line(Line2D(*points.T, rasterized=dense, **style))
        if key:
            self.key(key, **(style | in_key))

    def _strip(self, start: float, end: float) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        write_ticks(axes)
        sides = (
            (axes.xaxis, self._view.x_marks, start - self._margin, end + self._margin, 26.0),
            (axes.yaxis, self._view.y_marks, self._bottom, self._top, 9.0),
        )
        for axis, marks, low, high, spacing in sides:
            places = np.array([place for place in marks if low <= place <= high])
            if len(places):
                gap = np.median(np.diff(places)) / self.point if len(places) > 1 else spacing
                places = places[:: int(np.ceil(spacing / gap))]
                axis.set_ticks(places, [marks[place] for place in places])
            else:
                bins = max(1, int((high - low) / self.point / (2 * spacing + 15)))
                axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10], min_n_ticks=1))
        axes.set(xlim=sides[0][2:4], ylim=sides[1][2:4], facecolor="none")
        axes.set_ylabel(unit_names(self.model.units).length, fontsize=7, labelpad=2)
        axes.tick_params(length=2.5, pad=2)
        return axes


def _key_columns(texts: Sequence[str], page: float) -> int:
    widths = [37 + 4.4 * len(text) for text in texts]
    return max(1, len(texts) if sum(widths) <= page else int(page / max(widths)))


def _fold(width: float, height: float, clear: float, pad: float, side: float) -> tuple[int, float]:
    """The fewest strips that leave enough room between members, and the points to a unit of length."""
    strips = np.arange(1, 10 if width > 4 * height else 2)
    across = (WIDTH - _LEFT - _RIGHT - 2 * side) * strips / max(width, 1e-3 * clear)
    pads = np.where(strips == 1, pad, _FOLDED_PAD)
    scales = np.minimum(across, (_MOST_HEIGHT / strips - 2 * pads - _TICKS) / max(height, 1e-3 * clear))
    best = int(np.minimum(scales * clear, _ENOUGH_ROOM).argmax())
    modest = max(_USUAL_HEIGHT / max(height, 1e-3 * clear), 44 / clear)
    return int(strips[best]), float(min(scales[best], modest))
