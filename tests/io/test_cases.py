import numpy as np
import pytest

import pymoo_wsn as wsn


@pytest.mark.parametrize("tightness", [0.7, 0.8, 0.9])
@pytest.mark.parametrize("r", [14, 12, 10, 8, 6])
def test_the_discs_of_each_yoon_kim_case_add_up_to_its_tightness(r, tightness):
    scenario = wsn.get_problem("yoon-kim", r=r, tightness=tightness).scenario
    assert np.unique(scenario.radii) == pytest.approx([0.64 * r, 0.8 * r, r])
    share = np.pi * (scenario.radii**2).sum() / scenario.field.area
    assert share == pytest.approx(tightness, abs=0.025)
    typed = wsn.load_site(f"yoon-kim:tightness={tightness}, r={r}.0").scenario
    assert typed.radii.tolist() == scenario.radii.tolist()


def test_the_first_case_gives_the_defaults_and_overrides_still_apply():
    problem = wsn.get_problem("yoon-kim", tightness=0.9, grid=1)
    assert problem.scenario.radii.tolist() == [14] * 6 + [11.2] * 7 + [8.96] * 10
    assert problem.grid == 1


def test_a_file_in_a_case_lies_beside_the_scenario(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n1,2\n")
    (tmp_path / "s.toml").write_text(
        "version = 1\nfield.size = 9\nsensing.radius = 1\n"
        '[[cases]]\nparameters.site = "none"\nsettings.new = 2\n'
        '[[cases]]\nparameters.site = "a"\nsettings.mobile = "a.csv"\n'
    )
    assert wsn.get_problem(f"{tmp_path / 's.toml'}:site=a").scenario.mobile.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("yoon-kim", {"r": 7}, "no case with r=7; choose 14, 12, 10, 8, 6"),
        ("yoon-kim:tightnes=0.8", {}, "tightness"),
        ("yoon-kim:r=8,r=6", {}, "twice"),
        ("yoon-kim:r=8", {"r": 6}, "twice"),
        ("yoon-kim", {"mobile": 3}, "3 kinds of sensor"),
        ("yoon-kim", {"radius": 3}, "as many radii"),
        ("placement:r=8", {}, "has no parameters"),
    ],
)
def test_a_wrong_choice_is_refused(name, overrides, message):
    with pytest.raises(ValueError, match=message):
        wsn.get_problem(name, **overrides)


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ("cases = 3", "cases is 3"),
        ("cases = [{ r = 1 }]", "Case 1 is"),
        ("cases = [{ parameters.a = 1, settings.nwe = 1 }]", "Did you mean 'new'"),
        ("cases = [{parameters.a = 1, settings = {}}, {parameters.b = 1, settings = {}}]", "other"),
        ("cases = [{parameters.a = 1, settings = {}}, {parameters.a = 1, settings = {}}]", "2 cas"),
    ],
)
def test_malformed_cases_are_refused(tmp_path, cases, message):
    (tmp_path / "s.toml").write_text(f"version = 1\n{cases}\n")
    with pytest.raises(ValueError, match=message):
        wsn.get_problem(tmp_path / "s.toml")
