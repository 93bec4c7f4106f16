"""The public readers show every keyword, explain it, and have an example that runs."""

import doctest
import inspect

import pytest

import pymoo_wsn as wsn


@pytest.mark.parametrize("name", ["load_site", "get_problem", "read_nodes", "read_field"])
def test_help_is_whole(name):
    reader = getattr(wsn, name)
    text = inspect.getdoc(reader)
    for parameter in inspect.signature(reader).parameters.values():
        assert parameter.kind is not parameter.VAR_KEYWORD
        assert f"\n    {parameter.name}: " in text
    assert "Returns:" in text and "Raises:" in text
    example = doctest.DocTestParser().get_doctest(text, {"wsn": wsn}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
