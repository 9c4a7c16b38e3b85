"""The keys of a [spectrum] table."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationInfo, model_validator

from fem.errors import located
from fem.files import units
from fem.files.schema import NUMBER_OR_TEXT, Entry, Name, Ratio, Time, one_of, read_number
from fem.model.spectra import COMBINATIONS, GROUNDS, SHAPES, DesignSpectrum
from fem.model.tables import match_name
from fem.model.unit_systems import SYSTEMS


def _in_g(value: Any, info: ValidationInfo) -> float:
    number, unit = read_number(value, info, units.ACCELERATION)
    return number / SYSTEMS[(info.context or {}).get("units", "N-mm")].gravity if unit else number


InG = Annotated[float, BeforeValidator(_in_g), NUMBER_OR_TEXT]


class SpectrumEntry(Entry):
    """A [spectrum] table."""

    points: list[tuple[Time, InG]] | None = None
    shape: Annotated[Literal["en1998", "asce7"], one_of("shape", *SHAPES)] | None = None
    ag: InG | None = None
    ground: Annotated[Literal["A", "B", "C", "D", "E"], one_of("ground", *GROUNDS)] | None = None
    type: Literal[1, 2] | None = None
    S: Ratio | None = None
    TB: Time | None = None
    TC: Time | None = None
    TD: Time | None = None
    SDS: InG | None = None
    SD1: InG | None = None
    TL: Time | None = None
    damping: Ratio = 0.05
    combine: Annotated[Literal["cqc", "srss"], one_of("combine", *COMBINATIONS)] = "cqc"
    behaviour_factor: Ratio = 1.0
    direction: Annotated[Literal["x", "y"], one_of("direction", "x", "y")] = "x"
    case: Name | None = None
    mass_from: Name | None = None

    def spectrum(self, loads: Sequence[str] = ()) -> DesignSpectrum:
        """The value that it describes. If `loads` are given, it may name no other."""
        for key in ("case", "mass_from"):
            if loads and (name := getattr(self, key)) is not None:
                with located(f"spectrum.{key}"):
                    match_name("load case, combination or sequence", name, loads)
        return DesignSpectrum(**dict(self))

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.spectrum()
        return self
