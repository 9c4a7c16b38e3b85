"""The responses to all of a model's loads."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem.display import Displayed
from fem.errors import InputError, SolutionError, unknown
from fem.files.text import FilePath
from fem.model.tables import match_name
from fem.results.envelope import Envelope
from fem.results.response import Response

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure

    from fem.results.vtk import Grid


class Analysis(Displayed, Mapping[str, Response]):
    """The response to each load case, combination and sequence, by name.

    failures: the error of each load that could not be carried, if the analysis was told to keep going.
    """

    def __init__(
        self,
        cases: dict[str, Response],
        failures: dict[str, SolutionError],
        units: str,
        order: str,
        envelopes: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._cases, self._units, self._order = cases, units, order
        self._envelopes = envelopes or {}
        self.failures: Mapping[str, SolutionError] = failures

    def __getitem__(self, name: str) -> Response:
        if name not in self._cases:
            raise KeyError(unknown("load case", name, self._cases))
        return self._cases[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cases)

    def __len__(self) -> int:
        return len(self._cases)

    def __repr__(self) -> str:
        return f"<Analysis of {list(self)}>"

    @property
    def cases(self) -> Mapping[str, Response]:
        """The same mapping, under the name that the JSON output gives it."""
        return self

    @property
    def envelope_names(self) -> list[str]:
        """The model's envelopes whose loads were all analysed, whether or not they stood."""
        return [
            name
            for name, loads in self._envelopes.items()
            if all(load in self._cases or load in self.failures for load in loads)
        ]

    def envelope(self, name: str) -> Envelope:
        """One of the model's envelopes. Raises SolutionError if one of its loads has no stable solution."""
        name = match_name("envelope", name, self._envelopes)
        if name not in self.envelope_names:
            raise InputError(f"not all the loads of envelope {name!r} were analysed; add it to the cases")
        return Envelope(name, {load: self._cases.get(load) for load in self._envelopes[name]})

    def plot(
        self,
        show: str = "deformed",
        *,
        case: str | None = None,
        scale: float | None = None,
        between: Sequence[float] | None = None,
    ) -> "Figure":
        """As for a response, under one of the loads: by default the default case, or else the first."""
        return self._plot(show=show, case=case, scale=scale, between=between)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output of `rackframe analyse`."""
        cases = {name: response.to_dict() for name, response in self.items()}
        failures = {name: str(error) for name, error in self.failures.items()}
        found: dict[str, Any] = {"units": self._units, "order": self._order, "cases": cases}
        if envelopes := self._envelope_data():
            found["envelopes"] = envelopes
        return found | {"failures": failures} if failures else found

    def write_csv(self, path: FilePath) -> list[Path]:
        """Write NAME-nodes.csv and NAME-members.csv, or one .xlsx workbook. Returns the files written."""
        from fem.results.export import write_tables

        return write_tables(self, path, self._envelope_data())

    def _envelope_data(self) -> dict[str, Any]:
        data = {}
        for name in self.envelope_names:
            try:
                data[name] = self.envelope(name).to_dict()
            except SolutionError as error:
                data[name] = {"loads": list(self._envelopes[name]), "error": str(error)}
        return data

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The grid that `write_vtu` writes, without a file."""
        return self._grid().to_pyvista()

    def write_vtu(self, path: FilePath) -> None:
        """Write a .vtu file for ParaView. With several loads, each array's name ends in its load's."""
        self._grid().write(path)

    def _grid(self) -> "Grid":
        """With each envelope whose loads all have a stable solution."""
        from fem.results.vtk import static_grid

        whole = {name: loads for name, loads in self._envelopes.items() if self._cases.keys() >= set(loads)}
        return static_grid(self, whole)
