import json
import math

import numpy as np
import pandas as pd
import pytest

from pymoo_wsn.metrics.covering import covering_radius
from studies.records import SUMMARY, farthest_distance, polygon


@pytest.mark.parametrize("count", [1, 2, 3, 4, 30])
def test_the_two_covering_radii_agree(count):
    area, centres = polygon(7, "side"), np.random.default_rng(count).uniform(-1, 1, (count, 2))
    assert farthest_distance(area, centres) == pytest.approx(covering_radius(area, centres))
    assert farthest_distance(polygon(4, "side"), np.zeros((1, 2))) == pytest.approx(math.sqrt(0.5))


def test_every_claimed_improvement_covers_its_polygon():
    table = pd.read_csv(SUMMARY / "radii.csv")
    stored = json.loads((SUMMARY / "centres.json").read_text())
    claims = table[table.ours < table.published * (1 - 1e-5)]
    assert len(claims) == len(stored) > 0
    for row in claims.itertuples():
        centres = np.array(stored[f"{row.sides} {row.unit} {row.discs}"])
        assert len(centres) == row.discs
        assert farthest_distance(polygon(row.sides, row.unit), centres) <= row.ours
