"""Design to SEMA: Crosbie (1998, section 7.3).

The rack is `examples/crosbie_sema.toml`. The upright's modulus is not printed: I/41.3 gives his 0.994, so
that ratio confirms the formula and not the input.

What the source leaves unreproducible:

- The column curves. One permissible stress is printed for the upright and one for the brace; both are inputs.
- The overturning ratio. He takes 2067500 Nmm as the connector's safe moment, having found it to be 1017300.
- Tables 7.3 to 7.7, whose sections are not printed.
"""

from collections.abc import Iterator

import racks
from racks.design import check
from validation.figure import EXAMPLES, Figure, read_cases, to_printed_digits, within


def figures() -> Iterator[Figure]:
    rack = racks.load(EXAMPLES / "crosbie_sema.toml")
    assert isinstance(rack, racks.Rack)
    assessment = check(rack, occupancy="rules")
    found = {each.name: each for each in assessment.listed("check")}
    for title, printed, name, symbol in (
        ("Effective connector stiffness k_e, Nmm/rad", "29.92e6", "beam bending", "k_e"),
        ("Beam's load capacity, N", "17668", "beam bending", "W_max"),
        ("Beam deflection, mm", "13.39", "beam deflection", "delta"),
        ("Upright slenderness", "69.73", "upright buckling", "slenderness"),
        ("Side-force moment, Nmm", "459814", "upright buckling", "M"),
        ("Out-of-balance moment M_w, Nmm", "438656", "upright pattern", "M_w"),
        ("Beam stiffness S_b, Nmm", "26513943", "upright pattern", "S_b"),
        ("Upright stiffness S_u, Nmm", "66379467", "upright pattern", "S_u"),
        ("Upright moment M_u, Nmm", "168739", "upright pattern", "M"),
        ("Brace force, N", "3155", "bracing", "F"),
    ):
        yield to_printed_digits(title, printed, found[name].inputs[symbol])
    most = found["connector moment"].inputs["W_max"]
    yield within(
        "Connector's load capacity, N", 23283, most, 5e-5, "his safe moment is printed to five digits"
    )
    for name, printed in read_cases("crosbie_design")["sema"].items():
        yield to_printed_digits(f"Ratio: {name}", printed, found[name].ratio)
    inner = next(
        each for each in assessment.checks if each.name == "overturning" and each.location.endswith(" 4")
    )
    yield to_printed_digits("Overturning moment on two uprights, Nmm", "2299057", 2 * inner.inputs["M"])
    yield Figure("Ratio: overturning", 0.278, inner.ratio, None, "with the safe moment of 1017300 Nmm")
