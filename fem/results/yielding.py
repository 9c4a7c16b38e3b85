"""Where members have yielded, in what order, and what the reader of an inelastic result must know."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, read_only
from fem.discrete.state import State
from fem.discrete.structure import Structure
from fem.discrete.yielding import HINGE, InelasticElements, Stations, peaks, runs
from fem.errors import listed
from fem.kernels.records import PINNED, RIGID, ROTATION, TENSION
from fem.model.joints import Joint

# Real walls are not flat, and lose strength from about this share of their elastic buckling stress.
_WALLS_WEAKEN = 0.6
# A tube does so far sooner: from D/t = 90 at 235 MPa.
_TUBES_WEAKEN = 0.08
# This share of the plastic resistance is worth a remark; so is this rotation of a member that has yielded.
_HARDENED, _TURNED = 1.2, 0.2
# The imperfection factor of the European buckling curve b, and the slenderness at which it starts.
_CURVE, _STOCKY = 0.34, 0.2
_REACHED, _SHORT_OF, _HINGE_ACCURACY = 1 - 1e-9, 1e-5, 5e-3
# Hinges are one if all between is this close to being one, as it is where a taper's strength goes in steps.
_RIPPLE = 0.015


class Yielded(NamedTuple):
    """Sections along the members that can yield, in order.

    extent: the share of its area that has ever yielded; 0 or 1 for a bar, or a section known by its numbers.
    utilisation: its axial force and moment, over those that make it wholly plastic. From 0.99 it is a hinge.
    """

    member: Ints
    distance: Floats
    extent: Floats
    utilisation: Floats

    @property
    def hinges(self) -> Ints:
        """The sections that are hinges: of each run of neighbours, the most used."""
        tops = peaks(self.member, self.utilisation, self.utilisation >= HINGE - _RIPPLE)
        return tops[self.utilisation[tops] >= HINGE]


class YieldEvent(NamedTuple):
    """A member yields at this distance from its first node, and at this factor, on the way to this step."""

    step: int
    factor: float
    member: str
    distance: float


def _places(structure: Structure, inelastic: InelasticElements) -> tuple[Ints, Floats]:
    member = np.repeat(inelastic.member, 3)
    return member, inelastic.station.ravel() * structure.mesh.lines["length"][member]


def yielded_sections(state: State) -> Yielded | None:
    if not (inelastic := state.structure.inelastic):
        return None
    stations = inelastic.stations(state.trial.history)
    values = stations.extent.clip(0, 1).ravel(), inelastic.utilisation(stations, full=True).ravel()
    return Yielded(*map(read_only, (*_places(state.structure, inelastic), *values)))


class Steps(NamedTuple):
    """A path's factors and histories. `between` gives the history at a factor a little beyond a step."""

    structure: Structure
    factors: Floats
    histories: Sequence[Floats]
    between: Callable[[int, float], Floats | None]


def _used(inelastic: InelasticElements, history: Floats, *, full: bool) -> Floats:
    return inelastic.utilisation(inelastic.stations(history), full=full).ravel()


def first_yield(path: Steps) -> YieldEvent | None:
    """Where a surface first reaches the yield stress."""
    if not (inelastic := path.structure.inelastic):
        return None
    step, low = 0, 0.0
    while (high := _used(inelastic, path.histories[step], full=False)).max(initial=0) < _REACHED:
        step, low = step + 1, high.max(initial=0)
        if step == len(path.factors):
            # The path of a perfect, stocky column ends as it is about to yield.
            return _event(path, inelastic, step - 1, path.factors[-1], high) if low > 1 - _SHORT_OF else None
    below, above = path.factors[max(step - 1, 0)], path.factors[step]
    # Bisection, since the forces of a bar or a hinge stop rising as it yields.
    for _ in range(14 if below < above else 0):
        smooth, middle = high.max() > 1.001 and above - below < 0.01 * above, (below + above) / 2
        if smooth or (history := path.between(step - 1, middle)) is None:
            break
        if (found := _used(inelastic, history, full=False)).max() >= _REACHED:
            above, high = middle, found
        else:
            below, low = middle, found.max()
    factor = below + (above - below) * min((1 - low) / (high.max() - low), 1.0)
    return _event(path, inelastic, step, factor, high)


def _event(path: Steps, inelastic: InelasticElements, step: int, factor: float, used: Floats) -> YieldEvent:
    """At the section that is most used."""
    (member, distance), names = _places(path.structure, inelastic), path.structure.mesh.model.member_names
    at = peaks(member, used, used >= used.max() - 1e-9)[0]
    return YieldEvent(step, float(factor), names[member[at]], float(distance[at]))


def hinges_in_order(path: Steps) -> Iterator[YieldEvent]:
    """Each hinge as it first forms. One that only spreads, or moves to the next section, is not a new one."""
    if not (inelastic := path.structure.inelastic):
        return
    (member, distance), names = _places(path.structure, inelastic), path.structure.mesh.model.member_names
    # A bar, or a section known by its numbers, becomes a hinge all at once.
    level = np.where(np.repeat(inelastic.sudden, 3), _REACHED, HINGE)
    formed, recent = np.zeros(len(member), bool), deque[tuple[float, Floats]](maxlen=3)

    def new_runs(used: Floats) -> list[Ints]:
        hinged = used >= level
        found = runs(member, formed | (used >= level - _RIPPLE)) if (hinged & ~formed).any() else []
        return [run for run in found if hinged[run].any() and not formed[run].any()]

    for step, history in enumerate(path.histories):
        end = float(path.factors[step]), _used(inelastic, history, full=True)
        for factor, used in [*(_within(path, inelastic, step) if step and new_runs(end[1]) else ()), end]:
            recent.append((factor, used))
            factors, events = [each for each, _ in recent], []
            for run in new_runs(used):
                at = run[peaks(member[run], used[run], used[run] >= level[run])[0]]
                reached = _reaching(level[at], factors, [each[at] for _, each in recent])
                events.append(YieldEvent(step, reached, names[member[at]], float(distance[at])))
            formed |= used >= level
            yield from sorted(events, key=lambda event: event.factor, reverse=factor < factors[-2:][0])


def _within(path: Steps, inelastic: InelasticElements, step: int) -> Iterator[tuple[float, Floats]]:
    """Factors inside a long rising step, and each section's utilisation there."""
    start, end = path.factors[step - 1 : step + 1]
    parts = int(min((end - start) / (_HINGE_ACCURACY * end), 8)) if 0 <= start < end else 0
    for factor in np.linspace(start, end, parts + 2)[1:-1].tolist():
        if (history := path.between(step - 1, factor)) is not None:
            yield factor, _used(inelastic, history, full=True)


def _reaching(level: float, factors: list[float], used: list[float]) -> float:
    """The factor at which a section reached this level, from its last three values. They level off at a
    hinge, so the earlier two are extrapolated if that gives less."""
    if len(used) < 2:
        return factors[-1]
    found = factors[-2] + (factors[-1] - factors[-2]) * (level - used[-2]) / (used[-1] - used[-2])
    if len(used) == 3 and used[1] > used[0] and factors[0] < factors[1] < factors[2]:
        found = min(found, factors[1] + (factors[1] - factors[0]) * (level - used[1]) / (used[1] - used[0]))
    return float(found)


def yielding_notes(state: State) -> tuple[str, ...]:
    """What an inelastic result leaves out, or rests on."""
    if not (inelastic := state.structure.inelastic):
        return ()
    stations = inelastic.stations(state.trial.history)
    return (
        *_missing_data(state.structure),
        *_strong_joints(state),
        *_thin_walls(state.structure, inelastic, stations),
        *_straight_struts(state.structure, inelastic, stations),
        *_beyond_hinges(state, inelastic, stations),
    )


def _members(structure: Structure, members: Ints) -> str:
    names = structure.mesh.model.member_names
    return f"member{'s' * (len(members) > 1)} {listed([repr(names[at]) for at in members], 4)}"


def _missing_data(structure: Structure) -> Iterator[str]:
    model = structure.mesh.model
    for index, (name, section) in enumerate(model.sections.items()):
        if not len(own := np.flatnonzero(model.members["section"] == index)):
            continue
        if not (section.plastic_moment or section.squash_load):
            lacks, effect = "yield_stress, plastic_moment or squash_load", "yield at all"
        elif not section.squash_load:
            lacks, effect = "squash_load", "yield under axial force, or lose moment to it"
        elif (
            section.I
            and not section.plastic_moment
            and len(own := own[model.members["kind"][own] != TENSION])
        ):
            lacks, effect = "shape or plastic_moment", "yield in bending"
        else:
            continue
        yield (
            f"Section {name!r} has no {lacks}, so {_members(structure, own)} cannot {effect}. "
            "The real frame may carry less."
        )


def _strong_joints(state: State) -> Iterator[str]:
    """Connectors and bases that are given a stiffness alone hold any moment."""
    structure, model = state.structure, state.structure.mesh.model
    elements, nodal = structure.mesh.elements, structure.frame.nodal
    turning = np.where(nodal["second"] % 3 == ROTATION, nodal["joint"], RIGID)
    joints = np.concatenate([elements["joint0"], elements["joint1"], 0 * elements["joint0"], turning])
    strong = [
        f"{name!r}" for index, (name, law) in enumerate(model.joints.items(), PINNED + 1)
        if isinstance(law, Joint) and law.stiffness and not (law.capacity or law.limit)
        and state.trial.force[np.flatnonzero(joints == index)].any()
    ]  # fmt: skip
    if strong:
        yield (
            f"With no capacity, joint{'s' * (len(strong) > 1)} {listed(strong, 4)} cannot yield. "
            "The real frame may carry less."
        )


def _thin_walls(structure: Structure, inelastic: InelasticElements, stations: Stations) -> Iterator[str]:
    """Compression and bending each use their share of the stress at which the walls buckle."""
    model, worst = structure.mesh.model, dict[str, tuple[float, str]]()
    for index, (name, section) in enumerate(inelastic.materials.sections):
        if not (own := inelastic.section == index).any():
            continue
        in_compression, in_bending = section.buckling_stresses()
        if not (in_compression or in_bending):
            continue
        fibres = section.fibres()
        edges = fibres.edge_distance / np.sqrt((section.I or 0.0) / section.A) if fibres else np.zeros(1)
        # Where a stiffness is typed, E is not the stress per strain of the steel that is there.
        modulus = (section.yield_stress or np.inf) / inelastic.laws["yield_strain"][own]
        modulus = np.where(inelastic.sudden[own], modulus.clip(max=section.E), modulus)[:, None]
        axial = -(modulus * stations.axial[own]).ravel()
        stress = axial + np.outer(modulus * stations.moment[own], edges).max(1)
        squeezed = np.clip(axial / np.maximum(stress, 1e-300), 0, 1)
        critical = 1 / (
            squeezed / (in_compression or np.inf) + (1 - squeezed) / (in_bending or np.inf) + 1e-300
        )
        if section.yield_stress:
            # A section that has yielded in bending has been there, even if it is now unloaded.
            bent = (stations.extent[own] * stations.curvature[own]).ravel()
            stress = np.where(
                np.abs(bent) > 1e-9, section.yield_stress, stress.clip(max=section.yield_stress)
            )
        least = _TUBES_WEAKEN if section.shape == "tube" else _WALLS_WEAKEN
        # A taper has several sections of one name.
        if (share := stress / critical).max() > worst.get(name, (least, ""))[0]:
            at = share.argmax()
            member = model.member_names[inelastic.member[own][at // 3]]
            note = (
                f"Section {name!r} {'would' if share[at] >= 1 else 'may'} buckle locally or distortionally "
                f"first: member {member!r} reaches a stress of {stress[at]:.4g}, and perfect walls buckle at "
                f"{critical[at]:.4g}. The analysis cannot see that, so the real frame may carry less."
            )
            worst[name] = share[at], note
    return (note for _, note in worst.values())


def _straight_struts(structure: Structure, inelastic: InelasticElements, stations: Stations) -> Iterator[str]:
    """With no bow a strut reaches the lesser of its squash and Euler loads, which no real one does."""
    model, laws, member = structure.mesh.model, inelastic.laws, inelastic.member
    if model.imperfection and model.imperfection.mode:
        return
    bends = model.section_values("I")[member] > 0
    squashed = -stations.axial[:, 1] / laws["yield_strain"]
    slenderness = model.lengths[member] * np.sqrt(laws["yield_strain"]) / (np.pi * laws["gyration"])
    # The Ayrton-Perry formula, with the ends taken as pinned.
    over = (1 - squashed) * (1 - squashed * slenderness**2) < _CURVE * (slenderness - _STOCKY) * squashed
    over &= bends & (squashed > 0) & (slenderness > _STOCKY) & (model.members["bow"][member] == 0)
    if len(straight := np.unique(member[over])):
        yield (
            f"With no bow, {_members(structure, straight)} can take more compression than a real strut "
            "with pinned ends would. The real frame may carry less."
        )


def _beyond_hinges(state: State, inelastic: InelasticElements, stations: Stations) -> Iterator[str]:
    structure, chords = state.structure, state.trial.elements["chord"]
    used = inelastic.utilisation(stations, full=True).max(1)
    if len(hardened := np.unique(inelastic.member[used > _HARDENED])):
        yield (
            f"Hardening has taken {_members(structure, hardened)} to as much as {used.max():.2f} times the "
            "plastic resistance. It has no end here, so check that the steel is that strong."
        )
    if len(hanging := np.unique(inelastic.member[inelastic.hanging(stations, chords)])):
        yield (
            f"Tension helps {_members(structure, hanging)} to carry load by catenary action. That can go "
            "far beyond plastic collapse, and holds only if the ends are truly held apart."
        )
    turns = np.abs(chords[inelastic.index]) * stations.extent.any(1)
    if len(turned := np.unique(inelastic.member[turns > _TURNED])):
        yield (
            f"Where it has yielded, the frame has turned by as much as {turns.max():.2f} rad, in "
            f"{_members(structure, turned)}. A real one may have collapsed well before that."
        )
