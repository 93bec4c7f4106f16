"""`help()` tells all about each algorithm and operator."""

import doctest
import inspect
import re

import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.registry import entries

PUBLIC = [
    thing
    for thing in (getattr(wsn, name) for name in wsn.__all__)
    if re.match(r"pymoo_wsn\.(algorithms|operators)\.", getattr(thing, "__module__", ""))
]
THINGS = dict.fromkeys([*PUBLIC, *(type(wsn.get_algorithm(name)) for name in entries())])
each = pytest.mark.parametrize("thing", THINGS, ids=lambda thing: thing.__name__)


@each
def test_every_argument_is_named_and_described(thing):
    arguments = inspect.getdoc(thing).partition("Args:\n")[2].partition("\n\n")[0]
    described = {
        n for names in re.findall(r"(?m)^    (\S[^:]*):", arguments) for n in names.split(", ")
    }
    parameters = inspect.signature(thing).parameters
    if thing is wsn.get_algorithm:
        assert described == {"name", "**parameters"}
        return
    assert described == set(parameters)
    assert all(p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) for p in parameters.values())


@pytest.mark.parametrize("thing", [thing for thing in THINGS if thing not in PUBLIC])
def test_the_example_of_an_algorithm_that_has_only_a_registry_name_runs(thing):
    scope = {"wsn": wsn, "np": np, "minimize": minimize}
    test = doctest.DocTestParser().get_doctest(thing.__doc__, scope, thing.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed
