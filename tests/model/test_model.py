import dataclasses
import math
import pickle

import numpy as np
import pandas as pd
import pytest
import shapely
import shapes

from pymoo_wsn import Disc, Field, Probabilistic, Radio, Scenario, Square, coverage_degree

FIELD = Field.rectangle(10, 10)
BOW_TIE = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Field(BOW_TIE), "Self-intersection.*corners in order"),
        (lambda: Field([(0, 0), (1, 0), (0, 1)]), "is a list; give a Shapely"),
        (lambda: Field(shapely.Polygon()), "no area"),
        (lambda: Field.rectangle(0, 1), "width is 0"),
        (lambda: Field(shapes.SQUARE, [(shapely.box(20, 20, 21, 21), 2)]), "outside the field"),
        (lambda: Field(shapes.SQUARE, [(shapes.ELL, -1)]), "weight of preferred.0. is -1"),
        (lambda: Field(shapes.SQUARE, [(shapes.ELL, 1e308)]), "from 1e-06 to 1e.06"),
        (lambda: Field(shapes.SQUARE, shapes.ELL), "preferred is a Polygon; give a list"),
        (lambda: Radio((0, 0), range=1e200), "range is 1e.200"),
        (lambda: Scenario(FIELD, Disc(1), new=3).positions(np.eye(2, 3)), r"shape \(2, 3\)"),
        (lambda: Disc(0), "radius is 0; give a number above 0"),
        (lambda: Disc(10**400), "radius is not"),
        (lambda: Field.rectangle(10**400, 1), "finite number"),
        (lambda: Disc([1, 1e-300]), r"radius\[1\] is 1e-300; give a number from 1e-09"),
        (lambda: Probabilistic(9, 8, beta1=400), "beta1 is 400"),
        (lambda: Disc(math.nan), "radius is nan"),
        (lambda: Square([1, -2]), r"radius\[1\] is -2"),
        (lambda: Probabilistic(1, 2), "more than the radius"),
        (lambda: Probabilistic(3, 2, threshold=90), "threshold is 90"),
        (lambda: Radio((1, 2, 3)), "one point"),
        (lambda: Radio(None), "neither a sink nor a range"),
        (lambda: Radio((0, 0), range=0), "range is 0"),
        (lambda: Scenario(FIELD, Disc(1)).require_sensors(), "no sensors"),
        (lambda: Scenario(FIELD, 1, new=1), "give Disc"),
        (lambda: Scenario(FIELD, Disc(1), mobile=[1, 2]), r"shape \(2,\)"),
        (lambda: Scenario(FIELD, Disc(1), mobile=[(1, 2), (math.nan, 0)]), r"mobile\[1\]"),
        (lambda: Scenario(FIELD, Disc(1), new=1.5), "whole number"),
        (lambda: Scenario(FIELD, Disc(1), new=2, k=3), "only 2 sensors"),
        (lambda: Scenario(FIELD, Disc([1, 2]), new=3), "2 values for 3 sensors"),
        (lambda: Scenario(FIELD, Disc(1), new=2_000_000), "past the limit"),
        (lambda: Scenario(FIELD, Disc(1), mobile=[(13, 14)], max_move=4), "5 m outside"),
        (lambda: Scenario(FIELD, Disc(1), pd.DataFrame({"lat": [1], "lon": [2]})), "degrees"),
        (lambda: coverage_degree(0.5, 1), "below 1"),
    ],
)
def test_bad_input_names_the_value_and_the_mend(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_scenario_cannot_be_changed_even_through_its_input_or_a_pickle():
    starts = np.array([[1.0, 2]])
    scenario = Scenario(FIELD, Disc(1), mobile=starts)
    starts[0] = 9
    assert scenario.mobile.tolist() == [[1, 2]]
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.k = 2
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(scenario)).mobile[0] = 3


def test_a_dataframe_is_read_by_its_column_names():
    frame = pd.DataFrame({"id": [7], "Y": [2], "X": [1]})
    assert Scenario(FIELD, Disc(1), mobile=frame).mobile.tolist() == [[1, 2]]


def test_overlapping_preferred_areas_take_the_larger_weight():
    field = Field(shapes.SQUARE, [(shapely.box(0, 0, 4, 1), 2), (shapely.box(3, 0, 12, 1), 5)])
    assert field.weighted_area == pytest.approx(90 + 3 * 2 + 7 * 5)


@pytest.mark.parametrize(
    ("sensor", "required", "k"), [(0.9, 0.9, 1), (0.9, 0.99, 2), (0.9, 0.991, 3), (0.5, 0.9, 4)]
)
def test_coverage_degree(sensor, required, k):
    assert coverage_degree(sensor, required) == k
