"""The one way up from models and results to their pictures and tables."""

from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Displayed:
    """Shows itself in a notebook. All that draws is imported on first use."""

    def to_pandas(self) -> dict[str, "pandas.DataFrame"]:
        """Its tables by name, whole and unrounded. It needs pandas, which is optional."""
        tables: dict[str, pandas.DataFrame] = self._display().to_pandas(self)
        return tables

    def _repr_html_(self) -> str:
        html: str = self._display().html(self)
        return html

    def _plot(self, **options: Any) -> "Figure":
        figure: Figure = self._display().figure(self, **options)
        return figure

    @staticmethod
    def _display() -> ModuleType:
        from fem.pictures import notebook

        return notebook
