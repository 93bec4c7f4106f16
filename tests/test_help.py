"""`help()` tells all about each public name and each algorithm, and its examples run."""

import doctest
import inspect
import operator
import re

import matplotlib
import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.registry import entries

NAMES = [name for name in wsn.__all__ if not name.startswith("_")]
ALGORITHMS = [type(wsn.get_algorithm(name)) for name in entries()]
ITEMS = {kind.__name__: kind for kind in ALGORITHMS} | {
    name: operator.attrgetter(name)(wsn)
    for name in [*NAMES, "Result.pick", "Result.save", "Result.layout"]
}
MADE_BY_THE_PACKAGE = {"Result"}
CALLED = [name for name in ITEMS if name not in MADE_BY_THE_PACKAGE]


def described_arguments(text):
    section = text.partition("Args:\n")[2].partition("\n\n")[0]
    return {n for names in re.findall(r"(?m)^    (\S[^:]*):", section) for n in names.split(", ")}


@pytest.mark.parametrize("name", CALLED)
def test_no_parameter_is_hidden_and_each_is_described(name):
    item = ITEMS[name]
    text, parameters = inspect.getdoc(item), inspect.signature(item).parameters
    if item is wsn.get_algorithm:  # Its keywords are those of the algorithm that is asked for.
        assert described_arguments(text) == {"name", "**parameters"}
    else:
        assert described_arguments(text) == parameters.keys() - {"self"}
        assert all(p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) for p in parameters.values())
    assert inspect.isclass(item) or ("Returns:" in text and "Raises:" in text)


@pytest.mark.parametrize("name", ITEMS)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    scope, runner = {"wsn": wsn}, doctest.DocTestRunner()
    if re.match(r"pymoo_wsn\.(algorithms|operators|sensing|terms)\.", ITEMS[name].__module__):
        scope |= {"np": np, "minimize": minimize}
    for test in doctest.DocTestFinder().find(ITEMS[name], name, globs=scope):
        # A method that has an entry of its own is run there.
        if test.name == name or test.name not in ITEMS:
            assert runner.run(test).attempted or test.name != name
    assert runner.tries > 0
    assert runner.failures == 0
