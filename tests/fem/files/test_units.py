"""Expected values are from the definitions of the units: 1 in = 25.4 mm, 1 lbf = 4.4482216152605 N."""

import math

import pytest

from fem import InputError
from fem.files import units as u

LBF = 4.4482216152605


@pytest.mark.parametrize(
    ("text", "system", "dimension", "expected"),
    [
        ("70 kN*m/rad", "N-mm", u.ROTATIONAL_STIFFNESS, 7e7),
        ("70 kNm/rad", "N-mm", u.ROTATIONAL_STIFFNESS, 7e7),
        ("70 KNM/RAD", "kN-m", u.ROTATIONAL_STIFFNESS, 70),
        ("1 kN·m/°", "kN-m", u.ROTATIONAL_STIFFNESS, 180 / math.pi),
        ("638 kip-in/rad", "N-mm", u.ROTATIONAL_STIFFNESS, 638e3 * LBF * 25.4),
        ("2 kN/(m*m)", "N-m", u.STRESS, 2000),
        ("2 daN/cm/cm", "N-mm", u.STRESS, 0.2),
        ("3 kilonewtons", "N-mm", u.FORCE, 3000),
        ("4 1/in", "N-mm", u.PER_LENGTH, 4 / 25.4),
        ("5 Nm", "N-mm", u.MOMENT, 5000),
        ("1100 kg", "N-mm", u.FORCE, 1100 * 9.80665),
        ("1,1 t", "kN-m", u.FORCE, 1.1 * 9.80665),
        ("2000 lb", "kip-in", u.FORCE, 2),
        ("100 kg/m", "N-mm", u.FORCE_PER_LENGTH, 0.980665),
        ("4 kg/m", "N-mm", u.MASS_PER_LENGTH, 4e-6),
        ("500 kg", "kN-m", u.MASS, 0.5),
        ("210 GPa", "kN-m", u.STRESS, 210e6),
        ("210\xa0000 N/mm²", "N-mm", u.STRESS, 210000),
        ("29500 ksi", "N-mm", u.STRESS, 29500e3 * LBF / 25.4**2),
        ("54 cm4", "N-mm", u.INERTIA, 540000),
        ("−2,7m", "N-mm", u.LENGTH, -2700),
        ("9 ft", "lbf-in", u.LENGTH, 108),
        ("1,234.5", "N-mm", u.LENGTH, 1234.5),
        ("1.234,5", "N-mm", u.LENGTH, 1234.5),
        ("0,005", "N-mm", u.RATIO, 0.005),
        ("1/200", "N-mm", u.RATIO, 0.005),
        ("0.5 %", "N-mm", u.RATIO, 0.005),
        ("5 mrad", "N-mm", u.RATIO, 0.005),
        *((text, "kN-m", u.RATIO, 0.005) for text in ("L/200", "h / 200", "1:200", "1 in 200", "5/1000")),
        *((text, "kN-m", u.RATIO, -0.005) for text in ("-1/200", "−L/200")),
        *((text, "N-mm", u.LENGTH, 2590.8) for text in ("8' 6\"", "8'-6\"", "8′6″", "8 ft 6 in", "8' 6''")),
        *((text, "N-mm", u.LENGTH, 2590.8) for text in ('102"', "102 in.", "8.5'", "102”", "8.5 ft.")),
        ("-8' 6 1/2\"", "kip-in", u.LENGTH, -102.5),
        ("3-1/4 in", "kip-in", u.LENGTH, 3.25),
        ("1/2 in", "N-mm", u.LENGTH, 12.7),
        ("1'500 mm", "N-mm", u.LENGTH, 1500),
        *((text, "kip-in", u.INERTIA, 1.67) for text in ("1.67 in.^4", "1.67 in.4", "1.67 in.⁴")),
        ("638 in.-kips/rad", "kip-in", u.ROTATIONAL_STIFFNESS, 638),
        ("7000 daNm/rad", "kN-m", u.ROTATIONAL_STIFFNESS, 70),
        ("0.07 MNm/rad", "kN-m", u.ROTATIONAL_STIFFNESS, 70),
        ("100 kgcm", "N-m", u.MOMENT, 9.80665),
        ("2 ftlbs", "lbf-in", u.MOMENT, 24),
        ("120 plf", "lbf-in", u.FORCE_PER_LENGTH, 10),
        ("1100 Kgs", "N-mm", u.FORCE, 1100 * 9.80665),
    ],
)
def test_values_come_in_the_files_units(text, system, dimension, expected):
    assert u.convert(text, system, dimension)[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,500 mm", "write 1500 or 1.500"),
        ("5 kN", "wrong dimension; expected a length"),
        ("5 ton", "unknown unit"),
        ("5 m**9**9**9", "unknown unit"),
        ("1/2 mm", "unknown unit"),
        ("31/2 in", "ambiguous"),
        ("1'500\"", "ambiguous"),
        ("8' 6", "unknown unit"),
        ("L/200", "is a ratio; expected a length"),
        ("1/200", "is a ratio; expected a length"),
        ("mm", "expected a number"),
        ("1.2.3", "not a number"),
    ],
)
def test_doubtful_values_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        u.convert(text, "N-mm", u.LENGTH)


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("2.500 kg", u.FORCE),
        ("12.000 N", u.FORCE),
        ("1.500 kg", u.MASS),
        ("2.000 kg/m", u.FORCE_PER_LENGTH),
        ("2.000 kg/m", u.MASS_PER_LENGTH),
        ("-2.125 daN/m", u.FORCE_PER_LENGTH),
        ("1.500 Nm", u.MOMENT),
        ("7.000 kNcm/rad", u.ROTATIONAL_STIFFNESS),
    ],
)
def test_a_load_is_never_read_a_thousand_times_too_small(text, dimension):
    digits = text.split()[0]
    with pytest.raises(InputError, match=f"ambiguous; write {digits.replace('.', '')} or {digits}0"):
        u.convert(text, "N-mm", dimension)


@pytest.mark.parametrize("text", ["2.5 mt", "L/1.000", "1/1,000", "3:200", "1/0", "30'"])
def test_what_could_be_misread_as_a_ratio_or_a_load_is_refused(text):
    with pytest.raises(InputError):
        u.convert(text, "N-mm", u.RATIO, u.FORCE)


def test_three_decimals_are_believed_where_they_are_usual():
    assert u.convert("2.500 kN", "N-mm", u.FORCE)[0] == pytest.approx(2500)
    assert u.convert("1.250 t", "N-m", u.MASS)[0] == pytest.approx(1250)
    assert u.convert("3.925 kg/m", "N-m", u.MASS_PER_LENGTH)[0] == pytest.approx(3.925)
