from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import somwidgets as sw
from somwidgets.export.figures.layers.units.galaxies import draw_galaxies, galaxy_legend
from somwidgets.export.figures.primitives.theme import rgba

LUMA = [0.299, 0.587, 0.114]


@pytest.mark.parametrize("color", [None, "#ffff00", "#000080"])
@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_the_bar_ends_at_the_brightest_glow_whatever_its_hue(color, lattice):
    scene = SimpleNamespace(
        cells=SimpleNamespace(grid=sw.Grid((5, 5), lattice), box=(0, 0, 4, 4)),
        theme=SimpleNamespace(paper="black"),
        shows=lambda layer: True,
        coloring=color and SimpleNamespace(units=lambda missing: rgba([color] * 25)),
    )
    images, shares = [], np.eye(25)[7]
    frame = SimpleNamespace(low=(0, 0), high=(4, 4), scale=40, draft=False)
    frame.image = lambda image, *_, **__: images.append(image / 255)
    draw_galaxies(scene, frame, shares)
    bar = galaxy_legend(scene, shares, 90).bar
    brightest = (images[0][..., :3] @ LUMA * images[0][..., 3]).max()
    assert_allclose(bar.stops[-1, :3] @ LUMA, brightest, atol=0.004)
    # A lone unit keeps (2/3)² of its rows at its centre.
    assert float(bar.high) == pytest.approx(40)
