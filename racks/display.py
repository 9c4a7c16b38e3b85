"""The one way up from racks and their results to their pictures and tables."""

from types import ModuleType

import fem.display


class Displayed(fem.display.Displayed):
    """Shows itself in a notebook. All that draws is imported on first use."""

    @staticmethod
    def _display() -> ModuleType:
        from racks.pictures import notebook

        return notebook
