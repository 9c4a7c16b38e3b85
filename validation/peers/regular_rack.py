"""The numbers of a regular rack, read straight from its file's keys and not through `racks`."""

from typing import Any


class RegularRack:
    def __init__(self, document: dict[str, Any]) -> None:
        rack, self.sections, self.joints = document["rack"], document["sections"], document["joints"]
        self.bays, self.width = rack["bays"]["count"], rack["bays"]["width"]
        self.levels, self.spacing = rack["levels"]["count"], rack["levels"]["spacing"]
        self.upright, self.beam = self.sections[rack["upright"]], self.sections[rack["beam"]]
        self.connector, self.base = self.joints[rack["connector"]], self.joints.get(rack["base"])
        self.load, self.sway = rack["beam_load"], rack.get("sway", 0.0)
        self.offset, self.lean = (
            rack.get("connector_offset", 0.0),
            document.get("imperfection", {}).get("lean", 0.0),
        )
        self.braces = rack.get("braces", [])
        self.push = sum(load["fx"] for load in document.get("loads", []))

    def node(self, upright: int, level: int) -> int:
        """Counted up each upright in turn, which keeps the band narrow."""
        return 1 + upright * (self.levels + 1) + level

    def share(self, upright: int) -> float:
        """How much of one beam's load a joint of this upright takes."""
        return 0.5 if upright in (0, self.bays) else 1.0
