"""The registry alone makes a sensing model work from Python, scenario files and flags."""

import json
import math
import sys
import types
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli import site_flags
from pymoo_wsn.io.scenarios import scenario_file, sensing_keys
from pymoo_wsn.sensing import registry

ONE = "evaluate one.csv --field 40x40 --radius 10 --json"
ELFES = f"{ONE} --sensing elfes --certain 4 --decay 0.3"
# The chance falls to 0.9 at this distance, and its integral over the disc of radius 10.
REACH = 4 - math.log(0.9) / 0.3
MEAN = math.pi * 16 + 2 * math.pi * (4 / 0.3 + 1 / 0.09 - math.exp(-1.8) * (10 / 0.3 + 1 / 0.09))


@pytest.fixture
def coverage(run):
    Path("one.csv").write_text("x,y\n20,20\n")
    return lambda line: json.loads(run(line).stdout)["coverage"]


def scenario(sensing):
    text = "version = 1\n[field]\nsize = 40\n[sensors]\nmobile = [[20, 20]]\n[sensing]\n"
    Path("site.toml").write_text(f"{text}radius = 10\n{sensing}")
    return "site.toml"


@pytest.mark.parametrize(
    ("flag", "key", "area"),
    [
        ("", "", math.pi * REACH**2),
        ("--threshold none", 'threshold = "none"', MEAN),
        ("--threshold 0.5", "threshold = 0.5", math.pi * (4 + math.log(2) / 0.3) ** 2),
    ],
)
def test_elfes_covers_its_closed_form_from_flags_and_from_a_file(coverage, flag, key, area):
    assert coverage(f"{ELFES} {flag}") == pytest.approx(area / 1600, rel=0.02)
    path = scenario(f'model = "elfes"\ncertain = 4\ndecay = 0.3\n{key}')
    assert coverage(f"evaluate {path} --json") == coverage(f"{ELFES} {flag}")


def test_another_model_keeps_only_the_keys_that_it_shares(run):
    path = scenario('model = "probabilistic"\nuncertainty = 2\nthreshold = 0.7')
    sensing = wsn.load_site(path, sensing="elfes", certain=4, decay=0.3).scenario.sensing
    assert (type(sensing), sensing.threshold) == (wsn.Elfes, 0.7)
    assert type(wsn.load_site(path, sensing="disc").scenario.sensing) is wsn.Disc
    assert wsn.get_problem(path, threshold="none").scenario.sensing.threshold is None
    assert wsn.get_problem(path, threshold=None).scenario.sensing.threshold == 0.9


@pytest.mark.parametrize(
    ("line", "named"),
    [
        (f"{ONE} --sensing elfes", "give --certain and --decay"),
        (f"{ONE} --decay 1", "decay belongs to elfes sensing, but the model is disc"),
        (f"{ONE} --threshold 0.5", "probabilistic or elfes"),
        (f"{ELFES} --uncertainty 2", "uncertainty belongs to probabilistic"),
        (f"{ELFES} --threshold most", "threshold is 'most'"),
        (f"{ELFES} --beta none", "beta is None"),
        (f"{ONE} --sensing elves", "elfes"),
    ],
)
def test_a_wrong_parameter_is_named(coverage, run, line, named):
    assert named in run(line, status=2).stderr


def test_no_model_takes_the_name_of_another_setting():
    others = {name for keys in scenario_file._TABLES.values() for name in keys.values()}
    assert sensing_keys.owners() and not others & sensing_keys.owners().keys()


def test_a_new_model_needs_only_its_module_and_its_line(run, monkeypatch):
    @dataclass(frozen=True, eq=False)
    class Cone(wsn.SensingModel):
        radius: float
        peak_chance: float
        threshold: float | None = 0.9

        def probability(self, distance, radius):
            return self.peak_chance * np.maximum(1 - distance / radius, 0)

    monkeypatch.setitem(sys.modules, "pymoo_wsn.sensing.cone", types.SimpleNamespace(Cone=Cone))
    entry = registry._Entry("Cone", {"peak_chance": "SHARE The chance at the sensor."})
    monkeypatch.setitem(registry._ENTRIES, "cone", entry)
    monkeypatch.setattr(registry, "NAMES", (*registry.NAMES, "cone"))

    sites = [wsn.load_site(scenario('model = "cone"\npeak_chance = 0.6\nthreshold = "none"'))]
    app = typer.Typer()

    @app.command()
    @site_flags.with_site_flags
    def load(flags: site_flags.SiteFlags):
        sites.append(flags.load(scenario("")))

    line = "--sensing cone --peak-chance 0.6 --threshold none"
    assert CliRunner().invoke(app, line.split(), catch_exceptions=False).exit_code == 0
    sites.append(sites[1].from_dict(json.loads(json.dumps(sites[1].to_dict()))))
    for site in sites:
        assert type(site.scenario.sensing) is Cone
        volume = 0.6 * math.pi * 100 / 3
        assert site.problem().measure([20, 20]).coverage[0] == pytest.approx(volume / 1600, 0.02)
