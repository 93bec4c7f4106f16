import numpy as np
import pytest
import sample_results

import pymoo_wsn as wsn
from pymoo_wsn.report import pictures, style


@pytest.fixture(scope="module")
def result():
    return sample_results.four_objectives()


def test_a_fourth_objective_is_the_size_of_a_dot(result):
    ax = wsn.plot_front(result, ax=style.new_axes())
    dots, front = ax.collections[0], result.front.sort_values("lifetime", ascending=False)
    assert dots.get_offsets().data == pytest.approx(
        front[["movement", "coverage"]].to_numpy() * [1, 100]
    )
    assert dots.get_array().data == pytest.approx(front.energy * 1e6)
    assert np.corrcoef(dots.get_sizes(), front.lifetime)[0, 1] == pytest.approx(1)
    largest = ax.get_legend().get_texts()[-1].get_text()
    assert largest.startswith(f"Lifetime {front.lifetime.max():.4g}")


def test_any_objectives_can_be_put_on_the_axes(result):
    ax = wsn.plot_front(result, ax=style.new_axes(), objectives=["lifetime", "coverage"])
    expected = result.front.sort_values("coverage")[["coverage", "lifetime"]].to_numpy()
    assert ax.lines[0].get_xydata() == pytest.approx(expected * [100, 1])
    assert ax.get_ylabel() == "Lifetime (rounds)"


@pytest.mark.parametrize(
    ("names", "message"),
    [(["coverage", "cost"], "'cost'"), ([], "one to four"), (["energy"] * 2, "different")],
)
def test_objectives_that_cannot_be_drawn_are_refused(result, names, message):
    with pytest.raises(ValueError, match=message):
        wsn.plot_front(result, ax=style.new_axes(), objectives=names)


def test_front_png_has_a_panel_for_each_pair(result, monkeypatch):
    monkeypatch.setattr(style, "png", lambda ax: ax.figure)
    panels = pictures.front_png(result).axes
    columns = (result.front * [100, 1, 1e6, 1]).to_numpy().T
    pairs = {
        tuple(
            next(i for i, column in enumerate(columns) if np.allclose(*np.sort([column, drawn])))
            for drawn in ax.lines[0].get_data()
        )
        for ax in panels
    }
    assert pairs == {(x, y) for x in range(4) for y in range(x)}
