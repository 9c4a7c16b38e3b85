"""How each section yields, the elements that it makes inelastic, and what their history holds."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from fem.kernels.inelastic import HEAD, STATION_SIZE
from fem.kernels.plasticity import HARMLESS_AXIAL
from fem.kernels.records import (
    BAR,
    COMPRESSION,
    ELASTIC,
    FIBRES,
    HINGES,
    INELASTIC,
    STATION,
    TENSION,
    Array,
    Elements,
    Members,
    Yielding,
)
from fem.model.frame import Model
from fem.model.sections import Section
from fem.model.tapers import section_at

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
# An element of a taper has the strength of its middle. Where it yields, that is this share from the next.
_STRENGTH_STEP = 0.005
# A member hangs once its tension, acting through its change of shape, does this share of its work.
_HANGING = 0.05
# Less tension than this, beside the moment, is only the load's own share along a member that has turned.
_TAUT = 0.02
_SIMPSON = np.array([1, 4, 1]) / 6
_WAYS = ("wx", "fx"), ("wy", "fy")


class Materials:
    """The law of each section that a member uses, in the units of fem.kernels.plasticity.

    first_yield, full_yield: for each section, rows (axial, moment, constant) whose greatest product with
    (axial force, moment, 1) is ±1 when its surface starts to yield, and when all of it has.
    bar_strain: for each section, the strain at which it yields as a bar.
    sections: the model's, by name, and then those that stand for equal stretches of each taper.
    """

    def __init__(self, model: Model) -> None:
        self.sections, self._along = list(model.sections.items()), np.zeros((len(model.members), 2), int)
        self._along[:, 0], self._along[:, 1] = model.members["section"], 1
        for member, named in _along_tapers(model):
            self._along[member] = len(self.sections), len(named)
            self.sections += named
        self._tapered, sections = model.tapers["member"], [section for _, section in self.sections]
        self.laws, self._fibres = np.zeros(len(sections), INELASTIC), [ALL_ELASTIC.fibres]
        self.bar_strain = np.full(len(sections), _NEVER)
        self.first_yield: dict[int, Floats] = {}
        self.full_yield: dict[int, Floats] = {}
        for index in [
            *np.unique(model.members["section"]).tolist(),
            *range(len(model.sections), len(sections)),
        ]:
            section = sections[index]
            if section.plastic_moment or section.squash_load:
                self._add(index, section)
        if not self.full_yield:
            raise InputError(
                "no member can yield: give a section a shape and a yield_stress, "
                "or a plastic_moment and a squash_load"
            )
        self.fibres = np.hstack(self._fibres)
        _refuse_unseen_forces(model, self.bar_strain < _NEVER)

    def laws_on(self, elements: Elements) -> tuple[Ints, Array]:
        """The section and the law of each of these elements of members."""
        (first, count), middle = (
            self._along[elements["line"]].T,
            (elements["station0"] + elements["station1"]) / 2,
        )
        section = first + (count * middle).astype(int)
        laws = self.laws[section]
        if len(self._tapered):
            # A law is in units of the radius of gyration, so that alone need follow the taper.
            own = np.isin(elements["line"], self._tapered)
            radii = np.sqrt([(each.I or 0.0) / each.A for _, each in self.sections])[section[own]]
            laws["gyration"][own] *= (
                np.sqrt(elements["EI"] / (elements["axial_stiffness"] * elements["length"]))[own] / radii
            )
        return section, laws

    def _add(self, index: int, section: Section) -> None:
        law, EA = self.laws[index], section.E * section.A
        r = law["gyration"] = np.sqrt((section.I or section.A**2) / section.A)
        strain = self.bar_strain[index] = section.squash_load / EA if section.squash_load else _NEVER
        law["hardening"] = max(section.hardening, _LEAST_HARDENING)
        if not (fibres := section.fibres() if _has_fibres(section) else None):
            top = section.plastic_moment / (EA * r) if section.plastic_moment else _NEVER
            law["kind"], law["size"], law["yield_strain"], law["yield_curvature"] = HINGES, 2, strain, top
            law["reach"], law["elastic_range"] = strain / top, strain
            sides = [[way / strain, (1 - HARMLESS_AXIAL) / top, 0] for way in (1, -1)]
            self.first_yield[index] = self.full_yield[index] = np.array([[0, 1 / top, 0], *sides])
            return
        assert section.I and section.plastic_moment and section.squash_load and section.yield_stress
        z, area = fibres.distance / r, fibres.area / section.A
        # The most that the fibres can give about each possible neutral axis.
        moduli = np.abs(z[:, None] - z) @ area
        # This radius of gyration gives them both resistances, whatever stiffnesses are typed.
        law["gyration"] = section.plastic_moment / (section.squash_load * moduli.min())
        strain = law["yield_strain"] = strain * (law["gyration"] / r) ** 2
        residual = fibres.residual * (strain / section.yield_stress)
        residual = residual - area @ residual - z * (area @ (z * residual))
        law["kind"], law["size"], law["first_fibre"] = FIBRES, len(z), sum(f.shape[1] for f in self._fibres)
        law["yield_curvature"], law["reach"] = strain * moduli.min(), np.abs(z).max()
        law["elastic_range"] = strain - np.abs(residual).max()
        self._fibres.append(np.array([z, area, residual]))
        edge, locked = fibres.edge_distance / (r * strain), fibres.edge_residual / section.yield_stress
        self.first_yield[index] = np.array([0 * edge + 1 / strain, -edge, locked]).T
        self.full_yield[index] = (np.array([z, 0 * z + 1, 0 * z]) / (strain * moduli)).T


def _along_tapers(model: Model) -> Iterator[tuple[Ints, list[tuple[str, Section]]]]:
    """The members with each taper, and enough sections along it that neighbours differ only in scale."""
    tapers, named = model.tapers, list(model.sections.items())
    kinds = np.column_stack(
        [model.members["section"][tapers["member"]], tapers["section"], tapers["exponent"]]
    )
    for kind in np.unique(kinds, axis=0):
        (first, start), (second, end) = named[int(kind[0])], named[int(kind[1])]
        strengths = np.array([_strengths(start), _strengths(end)])
        if ((strengths[0] > 0) != (strengths[1] > 0)).any():
            raise InputError(
                f"a taper joins sections {first!r} and {second!r}, so give both the same strength keys"
            )
        drift = np.abs(np.diff(np.log(strengths[:, strengths[0] > 0]), axis=0)).max(initial=0.0)
        count = int(np.clip(np.ceil(drift / _STRENGTH_STEP), 5, 200))
        sections = [section_at(start, end, kind[2], (at + 0.5) / count) for at in range(count)]
        yield tapers["member"][(kinds == kind).all(1)], [(f"{first} to {second}", each) for each in sections]


def _strengths(section: Section) -> tuple[float, float]:
    """Its squash load and plastic moment, in terms that are the same for sections alike but for scale."""
    moment = (section.plastic_moment or 0.0) / np.sqrt(section.A * (section.I or 0.0))
    return (section.squash_load or 0.0) / section.A, moment


def can_yield(model: Model) -> bool:
    """Whether any member's section has a resistance."""
    sections = list(model.sections.values())
    used = (sections[index] for index in np.unique(model.members["section"]))
    return any(section.plastic_moment or section.squash_load for section in used)


def _has_fibres(section: Section) -> bool:
    """A typed resistance makes a section one of hinges, unless it has residual stress, which needs fibres."""
    hinged = section.is_typed("plastic_moment") or section.is_typed("squash_load")
    return bool(section.shape and section.yield_stress and (section.residual_stress or not hinged))


def _refuse_unseen_forces(model: Model, squashes: Flags) -> None:
    """A bar is held to its squash load at its ends, and a strut that bends by its mean force. Under some
    loads along them, the greatest force is another."""
    members, line, point = model.members, model.loads.line, model.loads.point
    if not (len(line) or len(point)):
        return
    bends = np.array([bool(section.I) for section in model.sections.values()])[members["section"]]
    struts = bends & (members["kind"] == COMPRESSION)
    if not (bars := squashes[members["section"]] & (~bends | (members["kind"] >= TENSION))).any():
        return
    # A line load is taken at each of its ends.
    member, case = (np.concatenate([line[key], line[key], point[key]]) for key in ("member", "case"))
    load = np.array([np.concatenate([line[w], line[w] + line[f"{w}_change"], point[f]]) for w, f in _WAYS]).T
    spans = model.coordinates[members["second"]] - model.coordinates[members["first"]]
    along = (load * spans[member]).sum(1) / model.lengths[member]
    pulls = np.abs(along) > 0.01 * np.hypot(*load.T)
    whole = (line["start"] <= 0) & (line["end"] >= model.lengths[line["member"]])
    whole &= (line["wx_change"] == 0) & (line["wy_change"] == 0)
    uneven = np.concatenate([~whole, ~whole, np.ones(len(point), bool)])
    for at in np.unique(member[pulls & bars[member]]).tolist():
        own = pulls & (member == at)
        # Any case may be reversed in a combination, so only loads that all act evenly are sure to agree.
        mixed = uneven[own].any() and (np.ptp(np.sign(along[own])) or np.ptp(case[own]))
        if struts[at] or mixed:
            raise InputError(
                f"member {model.member_names[at]!r} has span loads along its axis, under which its greatest "
                "force cannot be held to its squash load; put nodes at the loads, or make it a beam"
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
    taper: the share by which each of the mesh's elements changes in strength along it.
    """

    def __init__(
        self, materials: Materials, elements: Elements, members: Members, start: int, taper: Floats | None
    ) -> None:
        self.materials, line = materials, elements["line"]
        own = line < len(members)
        laws, section = np.zeros(len(elements), INELASTIC), np.zeros(len(elements), int)
        section[own], laws[own] = materials.laws_on(elements[own])
        # The first element of a strut holds its gap, and lies beside a pin.
        gapped = (elements["kind"] >= TENSION) & (np.diff(line, prepend=-1) != 0)
        bars = (laws["kind"] != ELASTIC) & (gapped | (elements["bends"] == 0))
        strain = laws["yield_strain"][bars] = materials.bar_strain[section[bars]]
        laws["kind"][bars], laws["size"][bars] = (
            np.where(strain < _NEVER, BAR, ELASTIC),
            1,
        )
        sizes = (laws["kind"] != ELASTIC) * (HEAD + 3 * laws["size"])
        laws["memory"], self.stop = start + np.cumsum(sizes) - sizes, start + int(sizes.sum())
        self.arrays = Yielding(laws, materials.fibres, np.zeros(3 * len(laws), STATION))
        self.index = index = np.flatnonzero(sizes)
        self.section, self.member, self.bar = section[index], line[index], bars[index]
        self.laws, self._taper = laws[index], 0.0 if taper is None else taper[index]
        self.sudden, self.hardens = self.laws["kind"] != FIBRES, self.laws["hardening"] > _LEAST_HARDENING
        first, last = elements["station0"][index], elements["station1"][index]
        self.station = np.column_stack([first, (first + last) / 2, last])
        places = laws["memory"][index, None] + STATION_SIZE * np.arange(3)
        self._slots = np.arange(STATION_SIZE)[:, None, None] + places

    def stations(self, history: Floats) -> Stations:
        return Stations(*history[self._slots])

    def utilisation(self, stations: Stations, *, full: bool, among: Flags | bool = True) -> Floats:
        """(elements, 3): the forces over those of first yield, or of a `full` hinge; zero unless
        the element is `among` those asked for."""
        found, materials = np.zeros_like(stations.axial), self.materials
        forces = np.array([stations.axial, stations.moment, found + 1])
        for section, users in self._by_section:
            if len(own := (users & among).nonzero()[0]):
                rows = (materials.full_yield if full else materials.first_yield)[section]
                found[own] = np.abs(rows @ forces[:, own].reshape(3, -1)).max(0).reshape(-1, 3)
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

    def hanging(self, stations: Stations, chords: Floats) -> Flags:
        """Whether each is part of a member that bends and has yielded, and carries its load partly as a
        cable would. `chords` are the rotations of all the mesh's elements."""
        lengths, turns = (self.station[:, 2] - self.station[:, 0]) * ~self.bar, chords[self.index]

        def along(values: Floats) -> Floats:
            """The integral over each one's member."""
            return np.bincount(self.member, lengths * values)[self.member]

        stretching = along(np.abs(stations.axial * stations.strain) @ _SIMPSON)
        bending = along(np.abs(stations.moment * stations.curvature) @ _SIMPSON)
        # A brace that merely swings with the frame does not hang.
        swing = along(turns) * (bending < _HANGING * stretching)
        tension = stations.axial[:, 1] * (stations.axial[:, 1] > _TAUT * np.abs(stations.moment).max(1))
        pulling = along(tension * (turns - swing) ** 2)
        return (pulling > _HANGING * (stretching + bending + pulling)) & (along(stations.extent.max(1)) > 0)

    @cached_property
    def fine_pieces(self) -> Ints:
        """What each should be cut into if it yields, since a hinge bends it however short it is."""
        lengths = (self.station[:, 2] - self.station[:, 0]) * ~self.bar * (1 + self.hardens)
        # The margin keeps the pieces of an element, which taper unequally, from being cut again.
        steps = np.where(self._taper > 1.25 * _STRENGTH_STEP, self._taper / _STRENGTH_STEP, 0.0)
        return np.maximum(np.ceil(np.maximum(lengths / _YIELDED_LENGTH, steps) - 1e-6), 1).astype(int)

    def too_coarse(self, history: Floats) -> bool:
        """Whether one that has yielded should have been cut."""
        return bool(history[self._coarse_extents].any())

    @cached_property
    def _coarse_extents(self) -> Ints:
        return self._slots[Stations._fields.index("extent"), self.fine_pieces > 1].ravel()

    def pieces(self, history: Floats, last: Floats, otherwise: Ints) -> Ints:
        """How to cut each element, from the history at the limit and the `last` one. If any is to be cut, so
        are those that are close to yield."""
        stations, pieces, needed = self.stations(history), otherwise.copy(), self.fine_pieces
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
