"""A check that no pallet load changes. The connector lock is 5 kN over its resistance, whatever the load."""

import numpy as np
import pytest

from racks.design import capacity, check
from racks.pictures.summaries.design import greatest_ratios


@pytest.fixture
def locked(small):
    return lambda lock: small(
        {"rack.beam_load": 4500, f"design.connectors.{small().entry.connector}.lock": lock}
    )


def test_a_lock_that_passes_neither_governs_nor_colours(locked, worst):
    found = check(locked(5050))
    assert worst(found, "connector lock").ratio == pytest.approx(5000 / 5050)
    assert found.checks[0] == found.governing and not found.governing.steady
    assert np.nanmax(found.utilisation()) == found.governing.ratio < 0.9
    assert "connector lock" not in str(greatest_ratios(found).rows)
    assert "0.99" not in [text.get_text() for text in found.plot().axes[0].texts]


def test_a_lock_that_fails_fails_the_rack(locked):
    found = check(locked(4000))
    assert found.failed and (found.governing.name, found.governing.ratio) == ("connector lock", 1.25)
    assert np.nanmax(found.utilisation()) == 1.25 and capacity(found.rack).beam_load == 0
    assert "fails connector lock" in [text.get_text() for text in found.plot().legends[0].texts]
