import numpy as np

from racks.design import check
from racks.pictures.filling import filling_figure
from validation.fillings import random_rack


def test_a_filling_is_drawn_pallet_by_pallet_in_its_own_plane():
    found = check(random_rack("regular", 0, 4).vary({"rack.pallets": 2}))
    worst = {each.name: each for each in found.listed("check")}
    for name, plane, loaded in (
        ("sway", "Down", (worst["sway"].filling.down_aisle == 1).sum()),
        ("base uplift", "Across", np.sum(worst["base uplift"].filling.cross_aisle)),
        ("upright elastic buckling", "Down", 8),
    ):
        figure = filling_figure(found, worst[name])
        assert sum(len(patch.get_path().vertices) for patch in figure.axes[0].patches) == 4 * loaded
        words = " ".join(text.get_text() for text in figure.texts)
        assert f"Worst filling for {name}" in words and f"{plane} the aisle" in words
