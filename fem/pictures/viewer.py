"""The viewer: a window that steps through scenes, or one scene as a PNG or a GIF."""

import math
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fem.errors import InputError
from fem.files.text import FilePath, replacing
from fem.model.frame import Model
from fem.pictures.figures import require_format
from fem.pictures.opengl import require_opengl
from fem.pictures.scenes import Scene

if TYPE_CHECKING:
    from fem.pictures.stage import Stage

FORMATS = (".png", ".gif")
KEYS = "← → step    ↑ ↓ scale    space animate    r fit    drag pan    wheel zoom    q quit"
_FRAMES, _FRAME_MS, _STEP = 32, 50, 2**0.5


def swing(scene: Scene, cycles: float) -> float:
    """The share of its scale that a scene is drawn with, that far into an animation."""
    wave = math.cos(2 * math.pi * cycles)
    return wave if scene.is_mode else (1 + wave) / 2


def write_picture(
    model: Model, scene: Scene, path: FilePath, *, between: Sequence[float] | None = None
) -> None:
    """A PNG, or a GIF of one cycle. It needs no screen."""
    animated = require_format(path, FORMATS) == "gif"
    if animated and scene.shape is None:
        raise InputError("the model does not move; write it as .png, or show a deformed shape or a mode")
    require_opengl(screen=False)
    from PIL import Image

    from fem.pictures.stage import Stage

    stage, frames = Stage(model, off_screen=True, between=between), []
    try:
        stage.show(scene)
        stage.caption(scene.scale)
        # The second half of a cycle is the first, backwards.
        for frame in range(_FRAMES // 2 + 1 if animated else 1):
            stage.displace(scene.scale * swing(scene, frame / _FRAMES))
            stage.plotter.render()
            frames.append(Image.fromarray(stage.plotter.screenshot()))
    finally:
        stage.plotter.close()
    with replacing(path) as scratch:
        if animated:
            palette = frames[0].quantize(255)
            frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
            rest = [*frames[1:], *frames[-2:0:-1]]
            frames[0].save(scratch, save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
        else:
            frames[0].save(scratch)


class Controls:
    """What the keys do."""

    def __init__(self, stage: "Stage", scenes: Sequence[Scene], first: int = 0) -> None:
        self._stage, self._scenes = stage, scenes
        self._index, self._gain = first, 1.0
        self._started: float | None = None
        self.step(0)

    def bind(self) -> None:
        """Attach the keys to the window."""
        plotter = self._stage.plotter
        for keys, action in (
            (("Right", "n"), lambda: self.step(1)),
            (("Left", "b"), lambda: self.step(-1)),
            (("Up", "plus", "equal"), lambda: self.magnify(_STEP)),
            (("Down", "minus"), lambda: self.magnify(1 / _STEP)),
            (("space", "a"), self.toggle_animation),
            (("r",), self.fit),
            (("q", "Escape"), lambda: plotter.iren.terminate_app()),
        ):
            for key in keys:
                plotter.clear_events_for_key(key)
                plotter.add_key_event(key, action)

    def step(self, by: int) -> None:
        """Go this many scenes on, or back."""
        self._index, self._gain = (self._index + by) % len(self._scenes), 1.0
        self._stage.show(self._scenes[self._index])
        self.refresh()

    def magnify(self, by: float) -> None:
        """Multiply the scale of the displacements."""
        self._gain *= by
        self.refresh()

    def toggle_animation(self) -> None:
        """Start or stop the animation."""
        self._started = time.monotonic() if self._started is None else None
        self.refresh()

    def fit(self) -> None:
        """Fit the frame to the window."""
        self._stage.fit()
        self.refresh()

    def refresh(self) -> None:
        """Draw the scene and its caption again."""
        scene = self._scenes[self._index]
        self._stage.caption(scene.scale * self._gain, f"{self._index + 1} of {len(self._scenes)}")
        self._draw()

    def tick(self) -> None:
        """Draw the next frame of an animation."""
        if self._started is not None:
            self._draw()

    def _draw(self) -> None:
        scene = self._scenes[self._index]
        seconds = 0.0 if self._started is None else time.monotonic() - self._started
        self._stage.displace(scene.scale * self._gain * swing(scene, 1000 * seconds / (_FRAMES * _FRAME_MS)))
        self._stage.plotter.render()


def open_window(
    model: Model, scenes: Sequence[Scene], first: int = 0, *, between: Sequence[float] | None = None
) -> None:
    """Returns when the window is closed."""
    require_opengl(screen=True)
    from fem.pictures.stage import Stage

    stage = Stage(model, off_screen=False, between=between, footer=KEYS)
    controls, window = Controls(stage, scenes, first), stage.plotter.iren
    stage.plotter.enable_2d_style()
    controls.bind()
    # VTK's own letter keys would switch to stereo, wireframe and the like.
    window.interactor.RemoveObservers("CharEvent")
    window.initialize()
    window.add_observer("TimerEvent", lambda *_: controls.tick())
    window.add_observer("ConfigureEvent", lambda *_: controls.refresh())
    window.create_timer(_FRAME_MS, repeating=True)
    stage.plotter.show()
