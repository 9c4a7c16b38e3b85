"""Span loads in local axes and on projected length, against the statics of a 3-4-5 rafter."""

import pytest

import fem


def rafter(tmp_path, load, ends='"A", "B"'):
    (file := tmp_path / "rafter.toml").write_text(
        f"""units = "kN-m"
        sections.s = {{ E = 2e8, A = 4e-3, I = 2e-5 }}
        nodes = {{ A = [0, 0], B = [4, 3] }}
        members = [{{ name = "r", nodes = [{ends}], section = "s" }}]
        supports = {{ A = "pinned", B = "roller" }}
        loads = [{{ member = "r", {load} }}]"""
    )
    fem.load(file).save(file)
    return fem.analyse(fem.load(file), "first")["default"]


@pytest.mark.parametrize(
    ("load", "ends", "total", "moment"),
    [
        ('wy = -2, axes = "projected"', '"A", "B"', [0, -8], 2 * 4**2 / 8),
        ('wy = -2, axes = "projected"', '"B", "A"', [0, -8], 2 * 4**2 / 8),
        ('wx = 2, axes = "projected"', '"B", "A"', [6, 0], 2 * 3**2 / 8),
        ('wy = -2, axes = "local"', '"A", "B"', [6, -8], 2 * 5**2 / 8),
        ('wy = -2, axes = "Local"', '"B", "A"', [-6, 8], 2 * 5**2 / 8),
        ('wx = 2, end = 2.5, axes = "local"', '"A", "B"', [4, 3], 0),
        ('fy = -10, at = 2, axes = "local"', '"A", "B"', [6, -8], 10 * 2 * 3 / 5),
    ],
)
def test_the_resultant_and_the_moment(tmp_path, load, ends, total, moment):
    response = rafter(tmp_path, load, ends)
    assert -response.reactions[:, :2].sum(0) == pytest.approx(total, abs=1e-9)
    assert response.max_moment[0] == pytest.approx(moment, abs=1e-9)


@pytest.mark.parametrize(
    ("load", "cause"),
    [
        ('fy = 1, at = 1, axes = "projected"', "no length to project"),
        ('lack_of_fit = 0.001, axes = "local"', "axes belongs only"),
        ('wy = 1, axes = "locl"', "did you mean 'local'"),
        ('axes = "local"', "takes its keys"),
    ],
)
def test_axes_without_a_meaning_are_refused(tmp_path, load, cause):
    with pytest.raises(fem.InputError, match=cause):
        rafter(tmp_path, load)
