import re
import subprocess
import sys
from pathlib import Path

import pymoo_wsn as wsn


def test_the_reference_lists_exactly_the_public_names():
    page = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
    page = re.sub(r"(?s)The problems for.*?##", "", page)
    listed = {
        n for cell in re.findall(r"(?m)^\|([^|]*)", page) for n in re.findall(r"`(\w+)", cell)
    }
    assert listed == set(wsn.__all__)
    assert all(getattr(wsn, name).__doc__ for name in listed)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, pymoo_wsn; print(*{'numba', 'numpy', 'pandas', 'pymoo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
