"""The consistent systems of units that a model can be written in."""

from typing import NamedTuple

STANDARD_GRAVITY = 9.80665
POUND_FORCE = 0.45359237 * STANDARD_GRAVITY


class UnitSystem(NamedTuple):
    """Unit names, and their sizes in newtons and metres. Time is in seconds."""

    force: str
    length: str
    newtons: float
    metres: float

    @property
    def moment(self) -> str:
        """The unit of moment, such as "kN*m"."""
        return f"{self.force}*{self.length}"

    @property
    def gravity(self) -> float:
        """Standard gravity, in this length per second squared."""
        return STANDARD_GRAVITY / self.metres


SYSTEMS = {
    "N-mm": UnitSystem("N", "mm", 1.0, 1e-3),
    "kN-m": UnitSystem("kN", "m", 1e3, 1.0),
    "N-m": UnitSystem("N", "m", 1.0, 1.0),
    "kip-in": UnitSystem("kip", "in", 1e3 * POUND_FORCE, 0.0254),
    "lbf-in": UnitSystem("lbf", "in", POUND_FORCE, 0.0254),
}
