import pytest

import pymoo_wsn as wsn
from pymoo_wsn.report.labels import describe

FIELD = wsn.Field.rectangle(9, 9)
SCENARIO = wsn.Scenario(FIELD, wsn.Disc(1), mobile=[(1, 1)], radio=wsn.Radio((0, 0)))
OWN = [wsn.Objective("cost", len), wsn.Objective("load", len, unit="%")]
QUANTITIES = wsn.DeploymentProblem(SCENARIO, OWN).quantities


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("coverage", 0.7614, "76.1 %"),
        ("coverage", 0.99999, "99.99 %"),
        ("coverage", 1 - 2e-16, "100 %"),
        ("movement", 2.414, "2.41 m"),
        ("movement", 999.7, "1,000 m"),
        ("movement", 12345.6, "12,346 m"),
        ("energy", 3.2e-6, "3.2 µJ/bit"),
        ("energy", float("inf"), "undefined (cut off)"),
        ("cost", 0.123456, "0.1235"),
        ("load", 250.456, "250.5 %"),
    ],
)
def test_values_in_words(name, value, text):
    assert describe(QUANTITIES[name], value) == text


def test_the_energy_of_moving_to_events_is_in_joules():
    assert (
        describe(wsn.EventCoverageProblem(SCENARIO, [(5, 5)]).quantities["energy"], 1500)
        == "1.5 kJ"
    )
