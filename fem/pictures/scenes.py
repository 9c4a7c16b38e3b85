"""What the viewer steps through."""

from dataclasses import dataclass, replace

from fem.model.frame import Model
from fem.pictures.captions import Caption, deformed_caption, mode_caption, model_size, yield_title
from fem.pictures.geometry import Shape, fitting_scale, mode_scale, shape_of
from fem.pictures.loads import self_weight_factor
from fem.pictures.wording import number, quoted
from fem.results.modes import Modes
from fem.results.path import LoadPath
from fem.results.response import Response


@dataclass(frozen=True)
class Scene:
    """A `shape` drawn at `scale`, or else the model at rest with the load `case`.

    A mode swings to both sides; a deformed shape only grows from rest.
    """

    caption: Caption
    shape: Shape | None = None
    scale: float = 1.0
    is_mode: bool = False
    case: str | None = None
    alarming: bool = False


def model_scene(model: Model, case: str) -> Scene:
    """The model at rest, with one load."""
    subtitle = f"{model_size(model)} Arrows are not to scale."
    if weight := self_weight_factor(model, case):
        subtitle += f" Self-weight × {number(weight)} acts too."
    return Scene(Caption(f"Model with load {quoted(case)}", subtitle), case=case)


def failed_scene(case: str, reason: str) -> Scene:
    """The model at rest, with the reason why this load has no solution."""
    return Scene(Caption("NO STABLE SOLUTION", reason), case=case, alarming=True)


def deformed_scene(response: Response, case: str) -> Scene:
    """The displaced frame, magnified to suit."""
    shape = shape_of(response)
    return Scene(deformed_caption(response, case, shape.peak), shape, fitting_scale(response.model, shape))


def limit_scene(path: LoadPath) -> Scene:
    """The frame at the limit of an inelastic path, or else at its end."""
    scene = deformed_scene(path.response(), path.case)
    return replace(scene, caption=Caption(yield_title(path), scene.caption.subtitle))


def mode_scene(modes: Modes, mode: int) -> Scene:
    """A mode, counted from 1."""
    shape = shape_of(modes.mode(mode))
    caption, alarming = mode_caption(modes, mode)
    return Scene(caption, shape, mode_scale(modes.model, shape), is_mode=True, alarming=alarming)
