import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

import pymoo_wsn as wsn

FIELD = wsn.Field.rectangle(10, 10)
PAIR = [(1, 1), (2, 2)]
LINE, BOX = shapely.LineString([(0, 0), (3, 4)]), shapely.box(0, 0, 2, 3)


@pytest.mark.parametrize(
    ("geometry", "weights", "message"),
    [
        (PAIR, [1, -2], r"weights\[1\] is -2"),
        (PAIR, [None, 1], r"weights\[0\] is missing"),
        (PAIR, [1, "many"], r"weights\[1\] is 'many'"),
        (PAIR, pd.array([1, None], "Int64"), r"weights\[1\]"),
        (PAIR, [1, np.inf], r"weights\[1\] is inf"),
        (PAIR, [1, 2, 3], "of which there are 2"),
        (PAIR, [0, 0], "All weights are 0"),
        ([(1, 1), (np.nan, 2)], None, r"geometry\[1\]"),
        ([], None, "0 items"),
        ("tracts.csv", None, "is a str"),
        ([LINE, None], None, r"geometry\[1\] is a NoneType"),
        ([LINE, shapely.Point()], None, r"geometry\[1\] is empty"),
        ([shapely.Point(np.inf, 0)], None, r"geometry\[0\] has the corner"),
        (shapely.LineString([(1, 1), (1, 1)]), None, "no length"),
        (shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), None, "not a valid polygon"),
        (shapely.GeometryCollection([LINE, BOX]), None, "parts as items"),
    ],
)
def test_bad_input_names_its_row(geometry, weights, message):
    with pytest.raises(ValueError, match=message):
        wsn.Demand(geometry, weights)


def test_without_weights_items_count_by_their_size():
    assert wsn.Demand(pd.DataFrame({"y": [1, 2], "x": [3, 4]})).weights.tolist() == [1, 1]
    assert wsn.Demand([LINE, BOX.exterior]).weights.tolist() == [5, 10]
    with pytest.warns(UserWarning, match="mixes"):
        assert wsn.Demand([shapely.MultiPoint(PAIR), LINE, BOX]).weights.tolist() == [2, 5, 6]


def test_a_demand_cannot_be_changed():
    points = np.array(PAIR, float)
    demand = wsn.Demand(points)
    points[0] = 9
    for twin in (demand, pickle.loads(pickle.dumps(demand))):
        assert twin.geometry[0].tolist() == [1, 1]
        assert not (twin.geometry.flags.writeable or twin.weights.flags.writeable)


def test_what_does_not_go_with_demand_is_refused_by_name():
    demand = wsn.Demand(PAIR)
    with pytest.raises(ValueError, match="demand and preferred"):
        wsn.Scenario(FIELD.with_preferred([(BOX, 2)]), wsn.Disc(1), new=1, demand=demand)
    with pytest.raises(ValueError, match="give Demand"):
        wsn.Scenario(FIELD, wsn.Disc(1), new=1, demand=PAIR)
    with pytest.raises(ValueError, match="scenario's demand"):
        wsn.EventCoverageProblem(wsn.Scenario(FIELD, wsn.Disc(1), mobile=PAIR, demand=demand), PAIR)
    with pytest.raises(ValueError, match="no sensors"):
        wsn.DeploymentProblem(wsn.Scenario(FIELD, wsn.Disc(1), demand=demand))
