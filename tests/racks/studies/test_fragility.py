"""Incremental dynamic analysis of oscillators, whose capacities follow from their spectra."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fem
import racks
from racks.studies import IncrementalStudy, fragility, sweep
from racks.studies.fragility_curves import fit_lognormal
from racks.studies.incremental import spectral_acceleration
from tests.fem.frames import column

G, PERIOD = 9.80665, 0.5
TIMES = np.linspace(0, 2, 101)
RECORDS = [
    fem.Record(TIMES, 0.3 * np.sin(2 * np.pi * TIMES / period) * np.exp(-2 * TIMES), "g", f"sine {period}")
    for period in (0.3, 0.5, 0.9)
]


def oscillator(**law):
    """A rigid post 2 high, with a mass of 1."""
    model = column("law", section={"I": 1e3}, law={"stiffness": 4 * (2 * np.pi / PERIOD) ** 2, **law})
    model.add_mass("B", x=1)
    return model


@pytest.mark.parametrize(
    ("period", "damping", "inches"), [(0.5, 0.02, 2.67), (1, 0.02, 5.97), (2, 0.05, 5.37)]
)
def test_the_spectral_acceleration_of_el_centro_is_chopras(examples, period, damping, inches):
    """His section 6.4, which takes the peaks at the record's own steps."""
    found = spectral_acceleration(fem.read_record(examples / "records/el_centro.csv"), period, damping)
    assert found * G / 0.0254 * (period / 2 / np.pi) ** 2 == approx(inches, rel=0.01)


def test_a_joint_breaks_at_one_spectral_acceleration_whatever_the_record(tmp_path):
    """The limit of 0.02 rad is a sway of 0.04, or 0.644 g; a drift of 1% is half of that."""
    study = IncrementalStudy(oscillator(limit=0.02), RECORDS, levels=[0.3, 0.63, 0.66], measure="sa")
    assert sweep(study, tmp_path / "ida.csv", workers=1).failed == 0
    found = fragility(study, tmp_path / "ida.csv", [0.01])
    collapse, drift = found.curves
    assert (collapse.stood, collapse.passed) == (approx([0.63] * 3), approx([0.66] * 3))
    assert collapse.median == approx(0.644, rel=5e-3) and "do not tell the records apart" in collapse.note
    assert drift.passed == approx([0.63] * 3)
    assert found.drifts[:, 0] == approx([0.02 * 0.3 / 0.644] * 3, rel=0.01)
    assert found.to_dict()["curves"][1]["name"] == "drift over 1%"


def test_a_run_resumes_to_the_same_file_and_knows_a_changed_record(tmp_path):
    study, out = IncrementalStudy(oscillator(), RECORDS[:2], scales=[1, 2]), tmp_path / "ida.csv"
    sweep(study, out, workers=1)
    whole = out.read_bytes()
    out.write_bytes(whole[: len(whole) * 2 // 3])
    assert "have no result" in fragility(study, out).notes[0]
    assert 0 < sweep(IncrementalStudy(oscillator(), RECORDS[:2], scales=[1, 2]), out, workers=2).resumed < 4
    assert out.read_bytes() == whole
    assert fragility(study, out).curves[0].median is None
    changed = fem.Record(TIMES, 1.001 * RECORDS[1].values, "g", RECORDS[1].name)
    with pytest.raises(fem.InputError, match="has changed"):
        sweep(IncrementalStudy(oscillator(), [RECORDS[0], changed], scales=[1, 2]), out)


@pytest.mark.parametrize("seed", range(3))
def test_the_fit_is_scipys_for_censored_data(seed):
    capacities = stats.lognorm(0.4, scale=0.6).rvs(30, random_state=seed)
    steps = np.array([0, 0.4, 0.5, 0.7, 0.9, np.inf])
    low, high = steps[np.searchsorted(steps, capacities) - 1], steps[np.searchsorted(steps, capacities)]
    with np.errstate(divide="ignore"):
        mean, spread = stats.norm.fit(stats.CensoredData.interval_censored(np.log(low), np.log(high)))
    assert fit_lognormal(low, high)[:2] == approx((np.exp(mean), spread), rel=2e-3)


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [
        ([1, 1], [np.inf, np.inf], "add stronger"),
        ([0, 2], [1, np.inf], "add weaker"),
        ([1], [2], "add records"),
        ([1, 2], [2, np.inf], "wider range"),
    ],
)
def test_runs_that_cannot_give_a_curve_give_none(low, high, words):
    median, dispersion, note = fit_lognormal(np.array(low, float), np.array(high, float))
    assert median is dispersion is None and words in note


def test_a_record_must_not_count_twice():
    with pytest.raises(fem.InputError, match="count twice"):
        IncrementalStudy(oscillator(), [RECORDS[0], RECORDS[0]], scales=[1])


def test_a_rack_keeps_its_record_when_it_is_saved_elsewhere(examples, tmp_path):
    rack = racks.load(examples / "seismic_rack.toml")
    rack.save(tmp_path / "rack.toml")
    again = racks.load(tmp_path / "rack.toml").cross_aisle.seismic_frame()
    assert again.history == rack.seismic_frame().history
