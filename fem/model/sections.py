"""Cross-sections."""

from dataclasses import dataclass

from fem.errors import InputError
from fem.model.values import not_negative, positive, single


@dataclass(frozen=True, kw_only=True)
class Section:
    """A prismatic, elastic section.

    `G` and `shear_area` together switch shear deformation on. `mass` is per unit length, and
    `expansion` is the strain per degree.
    """

    E: float
    A: float
    I: float | None = None
    G: float | None = None
    shear_area: float | None = None
    mass: float = 0.0
    expansion: float | None = None

    def __post_init__(self) -> None:
        positive("E", single("E", self.E))
        positive("A", single("A", self.A))
        not_negative("mass", single("mass", self.mass))
        for key in ("I", "G", "shear_area"):
            if getattr(self, key) is not None:
                positive(key, single(key, getattr(self, key)))
        if self.expansion is not None:
            single("expansion", self.expansion)
        if self.shear_area is not None and self.G is None:
            raise InputError("shear_area needs the shear modulus G as well")

    @property
    def _record(self) -> tuple[float, ...]:
        """A row of fem.kernels.records.SECTION."""
        shear_rigidity = (self.G or 0.0) * (self.shear_area or 0.0)
        return self.E, self.A, self.I or 0.0, shear_rigidity, self.mass, self.expansion or 0.0
