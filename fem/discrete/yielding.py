"""How each section yields, the elements that it makes inelastic, and what their history holds."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from fem.kernels.inelastic import BASIC, HEAD, KEPT, STATION_SIZE
from fem.kernels.plasticity import HARMLESS_AXIAL
from fem.kernels.records import (
    BAR,
    ELASTIC,
    FIBRES,
    HINGES,
    INELASTIC,
    STATION,
    TENSION,
    Elements,
    Members,
    Yielding,
)
from fem.model.frame import Model
from fem.model.sections import Section

ALL_ELASTIC = Yielding(np.empty(0, INELASTIC), np.empty((3, 0)), np.empty(0, STATION))
# A section is a hinge once its forces are this share of those that make it wholly plastic.
HINGE = 0.99
# Keeps a wholly plastic section solvable. At a hundred times the yield strain it adds 0.1% to the stress.
_LEAST_HARDENING = 1e-5
# The yield strain of what cannot yield.
_NEVER = 1e3
# Where it yields, a member is cut into elements no longer than this share of it. Hardening spreads a hinge
# over a short length that matters, so it takes half of that.
_YIELDED_LENGTH = 1 / 16


class Materials:
    """The law of each section that a member uses, in the units of fem.kernels.plasticity.

    first_yield, full_yield: for each section, rows (axial, moment, constant) whose greatest product with
    (axial force, moment, 1) is 1 when its surface starts to yield, and when all of it has.
    """

    def __init__(self, model: Model) -> None:
        sections = list(model.sections.values())
        self.laws, self._fibres = np.zeros(len(sections), INELASTIC), [ALL_ELASTIC.fibres]
        self.first_yield: dict[int, Floats] = {}
        self.full_yield: dict[int, Floats] = {}
        for index in np.unique(model.members["section"]).tolist():
            section = sections[index]
            if section.plastic_moment or section.squash_load:
                self._add(index, section)
        if not self.full_yield:
            raise InputError(
                "no member can yield: give a section a shape and a yield_stress, "
                "or a plastic_moment and a squash_load"
            )
        self.fibres = np.hstack(self._fibres)

    def _add(self, index: int, section: Section) -> None:
        law, EA = self.laws[index], section.E * section.A
        r = law["gyration"] = np.sqrt((section.I or section.A**2) / section.A)
        strain = law["yield_strain"] = section.squash_load / EA if section.squash_load else _NEVER
        law["hardening"] = max(section.hardening, _LEAST_HARDENING)
        if not (fibres := section.fibres() if _has_fibres(section) else None):
            top = section.plastic_moment / (EA * r) if section.plastic_moment else _NEVER
            law["kind"], law["size"], law["yield_curvature"] = HINGES, 2, top
            law["reach"], law["elastic_range"] = strain / top, strain
            sides = np.array([[0, 1 / top, 0], [1 / strain, (1 - HARMLESS_AXIAL) / top, 0]])
            self.first_yield[index] = self.full_yield[index] = np.concatenate(
                [sides * [n, m, 0] for n in (1, -1) for m in (1, -1)]
            )
            return
        z, area, residual = fibres.distance / r, fibres.area / section.A, fibres.residual / section.E
        residual = residual - area @ residual - z * (area @ (z * residual))
        law["kind"], law["size"], law["first_fibre"] = FIBRES, len(z), np.hstack(self._fibres).shape[1]
        law["yield_curvature"], law["reach"] = strain * (area @ np.abs(z)), np.abs(z).max()
        law["elastic_range"] = strain - np.abs(residual).max()
        self._fibres.append(np.array([z, area, residual]))
        edge, locked = fibres.edge_distance / r, fibres.edge_residual / section.E
        surface = np.column_stack([np.ones(len(edge)), -edge, locked]) / strain
        # The moment about each possible neutral axis, over the most that the fibres can give about it.
        whole = (
            np.column_stack([z, np.ones(len(z)), 0 * z]) / (strain * np.abs(z[:, None] - z) @ area)[:, None]
        )
        self.first_yield[index], self.full_yield[index] = (
            np.vstack([surface, -surface]),
            np.vstack([whole, -whole]),
        )


def _has_fibres(section: Section) -> bool:
    """A typed resistance overrides what the fibres would give, so it makes a section one of hinges."""
    typed = section.typed
    return (
        bool(section.shape and section.yield_stress) and not {"plastic_moment", "squash_load"} & typed.keys()
    )


class Stations(NamedTuple):
    """Values (elements, 3) at the start, middle and end of each inelastic element; see the record STATION."""

    strain: Floats
    curvature: Floats
    axial: Floats
    moment: Floats
    flowing: Floats
    extent: Floats


class InelasticElements:
    """Those of one mesh. Their slots follow the joints' in the history, from `start` up to `stop`.

    index, section, member, laws: of each inelastic element. bar, sudden, hardens: whether it yields only
    along its axis, all at once, and with hardening. station (elements, 3): shares of its member.
    """

    def __init__(self, materials: Materials, elements: Elements, members: Members, start: int) -> None:
        self._materials, line = materials, elements["line"]
        own = line < len(members)
        laws, section = np.zeros(len(elements), INELASTIC), members["section"][line * own]
        laws[own] = materials.laws[section[own]]
        # The first element of a strut holds its gap, and lies beside a pin.
        gapped = (elements["kind"] >= TENSION) & (np.diff(line, prepend=-1) != 0)
        bars = (laws["kind"] != ELASTIC) & (gapped | (elements["bends"] == 0))
        laws["kind"][bars], laws["size"][bars] = (
            np.where(laws["yield_strain"][bars] < _NEVER, BAR, ELASTIC),
            1,
        )
        sizes = (laws["kind"] != ELASTIC) * (HEAD + 3 * laws["size"])
        laws["memory"], self.stop = start + np.cumsum(sizes) - sizes, start + int(sizes.sum())
        self.arrays = Yielding(laws, materials.fibres, np.zeros(3, STATION))
        self.index = index = np.flatnonzero(sizes)
        self.section, self.member, self.bar = section[index], line[index], bars[index]
        self.laws = laws[index]
        self.sudden, self.hardens = self.laws["kind"] != FIBRES, self.laws["hardening"] > _LEAST_HARDENING
        first, last = elements["station0"][index], elements["station1"][index]
        self.station = np.column_stack([first, (first + last) / 2, last])
        places = laws["memory"][index, None] + BASIC + STATION_SIZE * np.arange(3)
        self._slots = np.arange(STATION_SIZE)[:, None, None] + places
        self._flowing = self._slots[KEPT.index("flowing")].ravel()

    def stations(self, history: Floats) -> Stations:
        return Stations(*history[self._slots])

    def activity(self, before: Floats, after: Floats) -> tuple[int, int]:
        """How many stations have another number of yielding fibres after a step, and how many have any."""
        flowing = after[self._flowing]
        return int(np.count_nonzero(flowing != before[self._flowing])), int(np.count_nonzero(flowing))

    def utilisation(self, stations: Stations, *, full: bool, among: Flags | bool = True) -> Floats:
        """(elements, 3): the forces over those of first yield, or of a `full` hinge; zero unless
        the element is `among` those asked for."""
        found, materials = np.zeros_like(stations.axial), self._materials
        for section, users in self._by_section:
            if not len(own := np.flatnonzero(users & among)):
                continue
            axial, moment, constant = (materials.full_yield if full else materials.first_yield)[section].T
            forces = stations.axial[own, :, None] * axial + stations.moment[own, :, None] * moment
            found[own] = (forces + constant).max(2)
        if self.bar.any():
            limit = self.laws["yield_strain"][self.bar, None]
            found[self.bar] = np.abs(stations.axial[self.bar]) / limit
        return found

    @cached_property
    def _by_section(self) -> list[tuple[int, Flags]]:
        return [(section, self.section == section) for section in np.unique(self.section).tolist()]

    def hardened(self, history: Floats) -> float:
        """The most that a section which hardens carries, as a share of its plastic resistance."""
        if not self.hardens.any():
            return 0.0
        return float(self.utilisation(self.stations(history), full=True, among=self.hardens).max())

    def pieces(self, history: Floats, last: Floats, otherwise: Ints) -> Ints:
        """How to cut each element, from the history at the limit and the `last` one.

        One that has yielded needs a set length, since a hinge bends it however short it is. If any is to be
        cut, so are those that are close to yield.
        """
        stations, pieces = self.stations(history), otherwise.copy()
        lengths = (self.station[:, 2] - self.station[:, 0]) * ~self.bar * (1 + self.hardens)
        needed = np.ceil(lengths / _YIELDED_LENGTH - 1e-6).clip(1).astype(int)
        yielded = stations.extent.any(1)
        pieces[self.index[self.stations(last).extent.any(1)]] = 1
        pieces[self.index[yielded]] = needed[yielded]
        if pieces.max() > 1:
            close = self.utilisation(stations, full=False).max(1) > 0.9
            pieces[self.index[close]] = needed[close]
        return pieces


def runs(member: Ints, marked: Flags) -> list[Ints]:
    """Each run of marked neighbours along a member."""
    at = np.flatnonzero(marked)
    return np.split(at, np.flatnonzero((np.diff(at) > 1) | (np.diff(member[at]) != 0)) + 1) if len(at) else []


def peaks(member: Ints, values: Floats, marked: Flags) -> Ints:
    """The greatest of each run; of several alike, the middle one."""
    tops = (run[values[run] >= values[run].max() - 1e-9] for run in runs(member, marked))
    return np.array([top[len(top) // 2] for top in tops], dtype=int)
