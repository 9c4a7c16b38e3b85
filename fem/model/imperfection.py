"""How a frame as built departs from the frame as drawn."""

from dataclasses import dataclass

from fem.errors import InputError
from fem.limits import MAX_MODES, require_count
from fem.model.values import single


@dataclass(frozen=True, kw_only=True)
class Imperfection:
    """A stress-free change of the whole frame's geometry.

    lean: movement in +x per unit of height above the lowest node.
    mode, amplitude, case: that buckling mode of the perfect frame under that load, scaled so that
    its largest translation is `amplitude`.
    """

    lean: float = 0.0
    mode: int | None = None
    amplitude: float = 0.0
    case: str | None = None

    def __post_init__(self) -> None:
        if abs(single("lean", self.lean)) > 1:
            raise InputError(f'lean is a slope, such as 0.005 or "1/200", and at most 1; not {self.lean:g}')
        single("amplitude", self.amplitude)
        if self.mode is not None:
            require_count("mode", self.mode, MAX_MODES)
        if (self.mode is None) != (self.amplitude == 0):
            raise InputError("an imperfection shaped like a buckling mode needs both mode and amplitude")


PERFECT = Imperfection()
