"""One scene at a time on a pyvista plotter. Call `require_opengl` before making one."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import vtkObject

from fem.arrays import Floats, Ints
from fem.kernels.records import BEAM, PINNED
from fem.model.frame import Model
from fem.pictures.figures import BLUE, GREY, INK, ORANGE, PALE, RED
from fem.pictures.geometry import joined, member_ends, require_members, room
from fem.pictures.loads import load_marks
from fem.pictures.scenes import Scene
from fem.pictures.sheet import shown_range
from fem.pictures.symbols import end_joints, joint_places, rigid_lines, support_curves
from fem.pictures.wording import number, printable, unit_names

_COLOURS = ("#16406e", BLUE, "#1d9a9f", "#e0a100", RED)
_WIDTH, _HEADING, _FOOT = 1280, 84, 56


class Stage:
    """`footer` is a line of help beneath the picture."""

    def __init__(
        self, model: Model, *, off_screen: bool, between: Sequence[float] | None = None, footer: str = ""
    ) -> None:
        require_members(model)
        self._model, self._footer, self._clear = model, footer, room(model)
        y = model.nodes["y"]
        corners = np.array([shown_range(model, between), (y.min(), y.max())])
        self._centre, self._extent = (
            corners.mean(1),
            1.02 * np.diff(corners).ravel() + self._clear * np.array([1.1, 0.7]),
        )
        drawing = np.clip(_WIDTH * self._extent[1] / self._extent[0], 180 if off_screen else 460, 660)
        size = [_WIDTH, 2 * round((drawing + _HEADING + _FOOT) / 2)]
        self._pixel = float(max(self._extent / [_WIDTH, drawing]))
        self._weight = float(np.clip(np.median(model.lengths) / self._pixel / 90, 0.3, 1.0))
        # VTK warns of every way to OpenGL that it tries before the one that works.
        vtkObject.GlobalWarningDisplayOff()
        self.plotter: Any = pyvista.Plotter(
            off_screen=off_screen, notebook=False, window_size=size, title="Rackframe"
        )
        self.plotter.set_background("white")
        self.plotter.enable_parallel_projection()
        self._actors: list[Any] = []
        self._lines(support_curves(model, 1.8 * self._weight * self._pixel), GREY, 1.5)
        self._actors.clear()
        self.fit()

    def fit(self) -> None:
        """Aim the camera so that the frame fills the window."""
        camera, (width, height) = self.plotter.camera, self.plotter.window_size
        pixel = max(self._extent / [width, max(height - _HEADING - _FOOT, 50)])
        x, y = self._centre[0], self._centre[1] + pixel * (_HEADING - _FOOT) / 2
        camera.position, camera.focal_point, camera.up = (x, y, 2 * self._extent.max()), (x, y, 0), (0, 1, 0)
        camera.parallel_scale, camera.is_set = pixel * height / 2, True
        camera.clipping_range = self._extent.max(), 3 * self._extent.max()

    def show(self, scene: Scene) -> None:
        """Replace what is shown with this scene."""
        for title in list(self.plotter.scalar_bars.keys()):
            self.plotter.remove_scalar_bar(title, render=False)
        for actor in self._actors:
            self.plotter.remove_actor(actor, render=False)
        self._actors.clear()
        self._scene = scene
        if scene.shape is None:
            self._draw_model(scene.case)
        else:
            self._lines(joined(np.vstack([member_ends(self._model), rigid_lines(self._model)])), PALE, 1.5)
            self._moving = _mesh(scene.shape.points, _overlapped(scene.shape.lines))
            title, values = "share that has yielded", scene.shape.yielded
            top = 1.0 if values is not None else scene.shape.peak or 1.0
            if values is None:
                length = unit_names(self._model.units).length
                title, values = f"displacement ({length})", np.hypot(*scene.shape.moves.T)
            bar = {"title": title, "color": GREY, "n_labels": 2, "fmt": "%.3g"}
            bar |= {
                "position_x": 0.76,
                "position_y": 0.015,
                "width": 0.2,
                "height": 40 / self.plotter.window_size[1],
            }
            self._add(
                self._moving, scalars=values, cmap=_colour_map(),
                clim=(0, top), line_width=max(1.0, 4.5 * self._weight),
                show_scalar_bar=not scene.is_mode,
                scalar_bar_args=bar | {"title_font_size": 14, "label_font_size": 13},
            )  # fmt: skip
            # In front of the frame at rest.
            self._actors[-1].position = 0, 0, self._pixel

    def displace(self, scale: float) -> None:
        """Move the scene's shape to this multiple of its displacements."""
        if shape := self._scene.shape:
            self._moving.points = _in_space(shape.points + scale * shape.moves)

    def caption(self, scale: float, counter: str = "") -> None:
        """Write the scene's title and magnification, and a `counter` of the scenes."""
        scene = self._scene
        subtitle = scene.caption.subtitle
        if scene.shape is not None and not scene.is_mode:
            subtitle += f" Displacements are drawn × {number(scale, 3)}."
        top = self.plotter.window_size[1]
        for name, text, y, size, colour in (
            ("title", scene.caption.title, top - 12, 13, RED if scene.alarming else INK),
            ("subtitle", textwrap.fill(subtitle, 135), top - 46, 8, RED if scene.alarming else GREY),
            ("footer", f"{counter}   {self._footer}".strip(), 28, 7, GREY),
        ):
            actor = self.plotter.add_text(
                _literal(text),
                position=(18, y),
                font_size=size,
                color=colour,
                name=name,
                font_file=_font(),
                render=False,
            )
            actor.prop.justification_vertical = "top"

    def _draw_model(self, case: str | None) -> None:
        model, ends, point = self._model, member_ends(self._model), 1.7 * self._weight * self._pixel
        beams, joints = model.members["kind"] == BEAM, end_joints(model)
        self._lines(joined(ends[beams]), INK, 3.5)
        self._lines(joined(ends[~beams]), BLUE, 2.0)
        self._lines(joined(rigid_lines(model)), GREY, 5.0)
        for nodes, equal in model.constraints:
            if equal:
                self._lines(model.coordinates[list(nodes)], GREY, 1.0)
        linked = np.column_stack([model.links["first"], model.links["second"]])
        self._lines(joined(model.coordinates[linked]), ORANGE, 2.0)
        places = joint_places(model, 6 * point)
        circle = np.linspace(0, 2 * np.pi, 13)
        ring = 2.2 * point * np.column_stack([np.cos(circle), np.sin(circle)])
        self._lines(joined(places[joints == PINNED][:, None] + ring), INK, 1.5)
        self._dots(places[joints > PINNED], ORANGE, 8.0)
        for marks in load_marks(model, case, point) if case else ():
            self._lines(marks.curves, RED, 1.5)

    def _lines(self, curves: Floats, colour: str, width: float) -> None:
        drawn = np.isfinite(curves[:, 0])
        if len(starts := np.flatnonzero(drawn[:-1] & drawn[1:])):
            lines = (np.cumsum(drawn) - 1)[np.column_stack([starts, starts + 1])]
            self._add(_mesh(curves[drawn], lines), color=colour, line_width=max(1.0, width * self._weight))

    def _dots(self, points: Floats, colour: str, size: float) -> None:
        if len(points):
            self._add(
                pyvista.PolyData(_in_space(points)),
                color=colour,
                render_points_as_spheres=True,
                point_size=size * self._weight,
            )

    def _add(self, mesh: Any, **style: Any) -> None:
        self._actors.append(
            self.plotter.add_mesh(mesh, lighting=False, reset_camera=False, render=False, **style)
        )


def _in_space(points: Floats) -> Floats:
    return np.pad(points, ((0, 0), (0, 1)))


def _mesh(points: Floats, lines: Ints) -> Any:
    return pyvista.PolyData(_in_space(points), lines=np.insert(lines, 0, 2, axis=1).ravel())


def _overlapped(lines: Ints) -> Ints:
    """Wide lines leave hairline cracks where they meet; a line across each meeting covers it."""
    meet = lines[:-1, 1] == lines[1:, 0]
    return np.vstack([lines, np.column_stack([lines[:-1, 0], lines[1:, 1]])[meet]])


def _colour_map() -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list("displacement", _COLOURS)


def _font() -> str:
    """VTK's own fonts lack most accents."""
    import matplotlib

    return f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans.ttf"


def _literal(text: str) -> str:
    """VTK reads a pair of dollar signs as a formula, and a bar as the edge of a column."""
    return printable(text).replace("$", "\\$").replace("|", "¦")
