import copy
import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app

STORED = Path(__file__).parent.parent / "stored" / "v1" / "result"
QUICK = "--field 20x20 --radius 4 --evaluations 30 --force"
MISSING = object()


def contents(folder="result"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(
    "line",
    [
        "site.toml",
        "link.csv",
        "nodes.csv --obstacles result/plan.geojson#pond --crs local",
        "nodes.csv --preferred result/plan.geojson:3 --crs local",
        "result/sizing.csv",
    ],
)
def test_no_file_that_a_run_reads_is_replaced_or_removed(run, line):
    run(f"optimize nodes.csv {QUICK} --add auto --min-coverage 0.6")
    Path("site.toml").write_text('version = 1\n[sensors]\nfile = "result/plan.csv"\n')
    Path("link.csv").symlink_to("result/plan.csv")
    shutil.copy("nodes.csv", "result/sizing.csv")
    pond = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    feature = {"type": "Feature", "properties": {"name": "pond"}, "geometry": pond}
    Path("result/plan.geojson").write_text(json.dumps(feature))
    before = contents()
    assert "replace its input" in run(f"optimize {line} {QUICK}", status=2).stderr
    assert contents() == before


@pytest.mark.usefixtures("no_pictures")
def test_saving_from_python_keeps_the_input_too(run):
    run(f"optimize nodes.csv {QUICK}")
    result = wsn.optimize_site("result/plan.csv", field="20x20", radius=4, evaluations=30)
    with pytest.raises(ValueError, match="replace its input"):
        result.save("result", force=True)


def places(value, path=()):
    """Every key of a record, and the first entry of every list."""
    keys = (
        value if isinstance(value, dict) else range(len(value[:1])) if type(value) is list else ()
    )
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


def with_value(record, path, value):
    record = owner = copy.deepcopy(record)
    for key in path[:-1]:
        owner = owner[key]
    if value is MISSING:
        del owner[path[-1]]
    else:
        owner[path[-1]] = value
    return record


@pytest.mark.parametrize(
    "junk",
    [None, "text", -1, [], [None], {}, True, MISSING],
    ids=lambda j: "missing" if j is MISSING else repr(j),
)
def test_any_damage_to_run_json_is_harmless_or_gets_one_message(run, monkeypatch, junk):
    for drawing in ("front_png", "deployment_png"):
        monkeypatch.setattr(f"pymoo_wsn.report.pictures.{drawing}", lambda result: b"")
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    wsn.read_result(STORED).save("result")
    record, refused = json.loads(Path("result/run.json").read_text()), set()
    for path in places(record):
        Path("result/run.json").write_text(json.dumps(with_value(record, path, junk)))
        before = contents()
        outcome = CliRunner().invoke(app, ["pick", "result", "--solution", "1", "--json"])
        assert outcome.exit_code in (0, 2), (path, outcome.exception)
        if outcome.exit_code == 2:
            assert outcome.stderr.count("\n") == 1 and "cannot be used" in outcome.stderr, path
            assert contents() == before, path
            refused.add(path)
    assert {("chosen",), ("front",), ("scenario",), ("objectives",)} <= refused
    assert ("details",) in refused or junk == {}
