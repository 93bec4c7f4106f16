import inspect
import re
import subprocess
import sys
from pathlib import Path

import pymoo_wsn as wsn

INDEX = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
ROWS = [
    (re.findall(r"`(\w+)`", names), re.findall(r"`(\w+)\(\)`", rest))
    for names, rest in re.findall(r"(?m)^\|([^|]*)(.*)", INDEX)
]


def test_the_reference_lists_each_public_name_once():
    listed = [name for names, _ in ROWS for name in names]
    assert sorted(listed) == sorted(wsn.__all__)
    assert all(getattr(wsn, name).__doc__ for name in listed)


def test_the_methods_that_the_reference_names_exist_and_are_described():
    promised = [(name, method) for names, methods in ROWS for name in names for method in methods]
    assert ("Result", "pick") in promised
    for name, method in promised:
        assert inspect.getdoc(getattr(getattr(wsn, name), method)), (name, method)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, pymoo_wsn; print(*{'numba', 'numpy', 'pandas', 'pymoo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
