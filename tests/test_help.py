"""`help()` tells all about each public name, and its examples run."""

import doctest
import inspect
import re

import matplotlib
import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn

NAMES = [name for name in wsn.__all__ if not name.startswith("_")]
each_name = pytest.mark.parametrize("name", NAMES)
# Their keywords are those of the entry that is asked for, and their help says where to find them.
OPEN_ENDED = {"get_algorithm", "get_problem", "load_site"}
MADE_BY_THE_PACKAGE = {"Result"}


@pytest.mark.parametrize("name", sorted(set(NAMES) - MADE_BY_THE_PACKAGE))
def test_no_parameter_is_hidden_and_each_is_described(name):
    item = getattr(wsn, name)
    described = inspect.getdoc(item)
    for parameter in inspect.signature(item).parameters.values():
        is_hidden = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert not is_hidden or name in OPEN_ENDED
        assert re.search(rf"\b{parameter.name}\b", described), parameter.name
    assert inspect.isclass(item) or "Returns:" in described


@each_name
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    scope, runner = {"wsn": wsn, "np": np, "minimize": minimize}, doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(wsn, name), name, globs=scope):
        runner.run(test)
    assert runner.tries > 0
    assert runner.failures == 0
