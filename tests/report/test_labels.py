import pytest

from pymoo_wsn.report.labels import describe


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
    ],
)
def test_values_in_words(name, value, text):
    assert describe(name, value) == text


def test_the_energy_of_moving_to_events_is_in_joules():
    assert describe("energy", 1500, events=True) == "1.5 kJ"
