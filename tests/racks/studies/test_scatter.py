import numpy as np
import pytest
from scipy import stats

import fem
import racks
from racks.design import check
from racks.studies import Output, Study, percentiles, summarise, sweep, sweep_rows

NOTHING = [Output("nothing", id)]
HOOK = "joints.hook.stiffness"
SPREAD = {"distribution": "lognormal", "mean": 7e7, "cov": 0.3}
LOGNORMAL = stats.lognorm(np.sqrt(np.log(1.09)), scale=7e7 / np.sqrt(1.09))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"distribution": "normal", "mean": 7e7, "sd": 1e7}, stats.norm(7e7, 1e7)),
        (SPREAD, LOGNORMAL),
        ({"distribution": "normal", "mean": 7e7, "sd": 4e7, "from": 3e7}, stats.truncnorm(-1, 99, 7e7, 4e7)),
    ],
)
def test_draws_are_scipys_quantiles_of_the_uniform_stream(rack_file, given, expected):
    def drawn(values):
        study = Study(rack_file, sample={HOOK: values}, samples=40, outputs=NOTHING)
        return np.array([row[HOOK] for row in sweep_rows(study, workers=1)])

    assert (LOGNORMAL.mean(), LOGNORMAL.std()) == pytest.approx((7e7, 0.3 * 7e7))
    shares = drawn({"from": 1e8, "to": 2e8}) / 1e8 - 1
    assert drawn(given) == pytest.approx(expected.ppf(shares), rel=1e-9)


def test_each_connector_and_upright_has_a_draw_of_its_own(rack_file):
    lean = {"distribution": "normal", "mean": "2 mrad", "sd": "1 mrad", "each": True}
    sample = {HOOK: SPREAD | {"each": True}, "imperfection.lean": lean}
    study = Study(rack_file, sample=sample, samples=12, changes={"imperfection.lean": 0.01}, outputs=NOTHING)
    drawn = [study.rack(case) for case in range(1, 13)]
    stiffness = np.array(
        [each.parts.stiffnesses()[[each.beams.left, each.beams.right]].ravel() for each in drawn]
    )
    leans = np.array([each.uprights.lean + each.parts.imperfection.lean for each in drawn])
    assert len(np.unique(stiffness)) == 12 * 48 and len(np.unique(leans)) == 12 * 7
    assert stats.kstest(stiffness.ravel(), LOGNORMAL.cdf).pvalue > 0.01
    assert stats.kstest(leans.ravel(), stats.norm(0.002, 0.001).cdf).pvalue > 0.01
    assert [row[HOOK] for row in sweep_rows(study, workers=1)] == pytest.approx(stiffness.mean(1))


def test_with_no_spread_a_scattered_rack_is_the_uniform_one_in_design_too(examples, tmp_path):
    uniform = racks.load(examples / "damaged_rack.toml", {"damage": [], "rack.bays.count": 2})
    sample = {
        key: {"distribution": "lognormal", "mean": mean, "cov": 0, "each": True}
        for key, mean in ((HOOK, 9e7), ("joints.plate.stiffness", 1.2e8))
    }
    rack = Study(uniform, sample=sample, samples=1).rack(1)
    rack.save(tmp_path / "rack.toml")
    found, expected = (check(each) for each in (racks.load(tmp_path / "rack.toml"), uniform))
    assert found.verdict == expected.verdict
    assert found.governing.ratio == pytest.approx(expected.governing.ratio, rel=1e-3)


def test_the_median_of_a_hundred_lies_between_the_fortieth_and_the_sixty_first():
    """The tabulated 95% ranks. With 58 draws or fewer, none bounds the 5th percentile even one-sidedly."""
    assert percentiles(np.arange(1, 101), [50])[0] == (50, 50.5, 40, 61)
    assert percentiles(np.arange(58), [5], 0.9)[0].low is None
    assert percentiles(np.arange(59), [5], 0.9)[0].low == 0


def test_intervals_hold_the_true_percentile_even_if_the_lowest_draws_give_no_number():
    draws = np.random.default_rng(0).normal(size=(200, 300))
    found = [percentiles(np.where(row < -2, np.nan, row), [10])[0] for row in draws]
    true = stats.norm.ppf(0.1)
    assert np.mean([each.low <= true <= each.high for each in found]) >= 0.95


def test_a_resumed_sweep_is_summarised_at_each_point_of_its_grid(rack_file, tmp_path):
    keys = {"grid": {"rack.bays.count": [1, 2]}, "sample": {HOOK: SPREAD | {"each": True}}, "samples": 8}
    study, out = Study(rack_file, percentiles=[50], **keys), tmp_path / "out.csv"
    sweep(study, out, workers=1)
    whole = out.read_text()
    out.write_text(whole[: len(whole) // 2])
    sweep(study, out, workers=1)
    assert out.read_text() == whole
    factors = np.reshape([fem.buckle(study.rack(case).frame()).factors[0] for case in range(1, 17)], (2, 8))
    for found, values, bays in zip(summarise(study, out), factors, "12", strict=True):
        assert found.point == {"rack.bays.count": bays}
        assert found.percentiles[0].value == pytest.approx(np.median(values))
        assert found.mean_interval == pytest.approx(
            stats.t.interval(0.95, 7, values.mean(), stats.sem(values))
        )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"grid": {HOOK: SPREAD}, "samples": None}, r"under \[sample\]"),
        ({"sample": {HOOK: {"mean": 1, "sd": 1}}}, "normal"),
        ({"sample": {HOOK: SPREAD | {"sd": 1}}}, "either sd or cov"),
        ({"sample": {HOOK: SPREAD | {"mean": -1}}}, "above zero"),
        ({"sample": {HOOK: SPREAD | {"from": 1e12}}}, "next to nothing"),
        ({"sample": {HOOK: SPREAD | {"mean": "70 kg/m^3", "each": True}}}, "kg"),
        ({"sample": {"rack.beam_load": SPREAD | {"mean": 9e3, "each": True}}}, "each = true is for"),
        ({"sample": {HOOK: SPREAD}, "percentiles": [0.5, 100]}, "between 0 and 100"),
    ],
)
def test_a_distribution_that_cannot_be_drawn_is_refused(rack_file, keys, cause):
    with pytest.raises(fem.InputError, match=cause):
        Study(rack_file, **{"samples": 3} | keys)
