import subprocess
import sys
import zipfile

import pytest

# Each refusal must come before the allocation that would break the cap.
CAPPED = """
import resource, sys
import pymoo_wsn.io.nodes, pymoo_wsn.io.outlines
from pymoo_wsn.io.scenarios.loading import load_site

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        load_site(path)
    except ValueError as error:
        print(error)
"""
SCENARIO = "version = 1\n[field]\nsize = 9\n[sensing]\nradius = 1\n[sensors]\n"


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space through /proc")
def test_what_is_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    cases = {
        "rows.csv": ("1,2\n" * 1_100_000, "1,000,000 rows"),
        "cells.csv": (("1," * 999 + "1\n") * 10_100, "10,000,000 cells"),
        "spaces.txt": ("1 " * 12_000_000, "1,000,000 characters"),
        "wide.csv": ("x,y" + ",a" * 3000 + "\n1,2\n", "2,000 columns"),
        "deep.json": ("[" * 100_000, "64 levels"),
        "deep.wkt": ("GEOMETRYCOLLECTION(" * 100_000, "64 levels"),
        "deep.kml": ("<kml>" + "<Folder>" * 100_000, "64 levels"),
        "entities.kml": ('<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>', "not plain KML"),
        "long.wkt": ("POLYGON((" + "1 1," * 1_100_000 + "1 1))", "1,000,000 vertices"),
        "long.json": (
            '{"coordinates":[[' + "[1,1]," * 1_100_000 + "[1,1]]]}",
            "1,000,000 vertices",
        ),
        "deep.toml": ("a = " + "[" * 100_000, "nests too deeply"),
        "count.toml": (SCENARIO + "mobile = 10_000_000_000", "to 1e+06"),
        "new.toml": (SCENARIO + "new = 10_000_000_000", "to 1e+06"),
        "grid.toml": (SCENARIO + "mobile = { grid = [900000, 900000] }", "rows is 900000"),
        "huge.csv": ("", "100 MB"),
        "bomb.kmz": ("", "200 MB"),
    }
    for name, (content, _) in cases.items():
        (tmp_path / name).write_text(content)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(500_000_000)
    with (
        zipfile.ZipFile(tmp_path / "bomb.kmz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as kmz,
        kmz.open("doc.kml", "w") as member,
    ):
        for _ in range(210):
            member.write(bytes(1_000_000))
    command = [sys.executable, "-c", CAPPED, *cases]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.stderr == ""
    for line, (_, expected) in zip(done.stdout.splitlines(), cases.values(), strict=True):
        assert expected in line
