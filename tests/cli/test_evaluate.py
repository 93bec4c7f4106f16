import json
import math
from pathlib import Path

import pytest

CHAIN = "chain.csv --field 40x20 --radius 2"


@pytest.fixture(autouse=True)
def chain(run):
    Path("chain.csv").write_text("id,x,y\n[red]a,5,10\nb,10,10\nc,15,10\nfar,35,10\n")


@pytest.mark.parametrize(
    ("flags", "sensors", "covered"),
    [
        ("", 4, 16 * math.pi),
        ("--failed b,c", 2, 8 * math.pi),
        ("--add 3", 4, 16 * math.pi),
        ("--k 2", 4, 0),
        ("--sensing square", 4, 64),
        ("--sensing probabilistic --uncertainty 1 --threshold 1", 4, 4 * math.pi),
    ],
)
def test_coverage_of_separate_sensors(run, flags, sensors, covered):
    facts = json.loads(run(f"evaluate {CHAIN} {flags} --json").stdout)
    assert facts["sensors"] == sensors
    assert 800 * facts["coverage"] == pytest.approx(covered, rel=0.02)


def test_new_sensors_count_in_the_bound_only(run):
    facts = json.loads(run("evaluate --field 40x20 --radius 2 --add 3 --json").stdout)
    assert (facts["sensors"], facts["coverage"]) == (0, 0)
    assert 800 * facts["coverage_bound"] == pytest.approx(12 * math.pi)


def test_obstacles_and_preferred_areas_come_from_files(run):
    Path("east.wkt").write_text("POLYGON ((30 0, 40 0, 40 20, 30 20, 30 0))")
    Path("west.wkt").write_text("POLYGON ((0 0, 20 0, 20 20, 0 20, 0 0))")
    line = f"evaluate {CHAIN} --obstacles east.wkt --preferred west.wkt:3 --crs local --json"
    assert json.loads(run(line).stdout)["coverage"] == pytest.approx(36 * math.pi / 1400)


def test_weak_points_go_by_id(run):
    line = f"evaluate {CHAIN} --sink 0,10 --radio-range 5"
    facts = json.loads(run(f"{line} --json").stdout)
    assert (facts["connected"], facts["isolated"], facts["energy"]) == (False, ["far"], None)
    assert facts["cut_nodes"] == [{"id": "[red]a", "isolates": 2}, {"id": "b", "isolates": 1}]
    assert facts["busiest_relay"] == {"id": "[red]a", "forwards_for": 2}
    assert "[red]a (isolates 2), b (isolates 1)" in run(line).stdout


def test_energy_of_a_connected_chain(run):
    line = f"evaluate {CHAIN} --sink 0,10 --radio-range 5 --failed far --json"
    assert json.loads(run(line).stdout)["energy"] == pytest.approx(6 * (50e-9 + 25 * 100e-12))


def test_an_escape_code_in_an_id_does_not_reach_the_terminal(capsys):
    from pymoo_wsn.cli.terminal import say

    say(["a\x1b[2Jb"])
    assert capsys.readouterr().out == "a\\x1b[2Jb\n"


def test_list_names_problems_and_algorithms(run):
    names = json.loads(run("list --json").stdout)
    assert "orchard" in names["problems"] and "front-tracer" in names["algorithms"]
    shown = {line.split()[0] for line in run("list --all").stdout.splitlines()}
    assert shown >= {*names["problems"], *names["algorithms"]}


def test_list_has_one_line_for_a_family_and_loses_no_name(run):
    lines = run("list").stdout.partition("Algorithms:")[0].splitlines()[1:]
    assert sum("vfcpso" in line for line in lines) == 1
    shown = []
    for line in lines:
        name = line.split()[0]
        if name.endswith("*"):
            first, *endings = line.rpartition(": ")[2].split(", ")
            shown += [first, *(name[:-1] + ending for ending in endings)]
        else:
            shown.append(name)
    assert sorted(shown) == sorted(json.loads(run("list --json").stdout)["problems"])


def test_the_help_has_every_flag_under_its_subject(run):
    sections = {part.split(":")[0]: part for part in run("optimize --help").stdout.split("\n\n")}
    assert "--demand" in sections["What to cover"] and "--angle" in sections["Sensing"]
    assert "--sensor-height" in sections["Walls and terrain"]
    assert sections["Options"].count("--") == 1  # Only --help has no subject.


def test_the_first_sensor_to_die_and_the_best_routing(run):
    Path("pair.csv").write_text("id,x,y\nnear,40,0\nfar,80,0\n")
    line = "evaluate pair.csv --field 100x10 --radius 5 --sink 0,0"
    facts = json.loads(run(f"{line} --json").stdout)
    short, long, receiving = 50e-9 + 100e-12 * 40**2, 50e-9 + 100e-12 * 80**2, 50e-9
    rounds = 0.5 / 4000 / (2 * short + receiving)
    assert facts["first_to_die"] == {"id": "near", "rounds": pytest.approx(rounds)}
    # Both die together when "far" sends this share of its packets by way of "near".
    share = (long - short) / (long + receiving)
    assert facts["lifetime_bound"] == pytest.approx(0.5 / 4000 / (long - share * (long - short)))
    assert (
        "near, after 266 rounds\nBest routing   could last 330.1 rounds, 24 %" in run(line).stdout
    )


def test_a_large_network_gets_the_bound_on_lifetime_only_on_request(run):
    Path("many.csv").write_text("x,y\n" + "\n".join(f"{n % 11},{n // 11}" for n in range(101)))
    line = "evaluate many.csv --field 10x10 --radius 1 --json"
    assert "lifetime_bound" not in json.loads(run(f"{line} --sink 0,0").stdout)
    facts = json.loads(run(f"{line} --sink 0,0 --lifetime-bound").stdout)
    assert facts["lifetime_bound"] >= facts["first_to_die"]["rounds"]
    assert "needs a sink" in run(f"{line} --lifetime-bound", 2).stderr
