"""The curve of coverage against count, as a table and a picture."""

from pymoo_wsn.io.results.result_files import SIZING_FILES
from pymoo_wsn.io.results.spreadsheet import csv_text
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.planning.sizing import Sizing
from pymoo_wsn.report.labels import basis, percent


def sizing_files(sizing: Sizing, scenario: Scenario) -> dict[str, str | bytes]:
    """Each file's content by its name. A count of relays has no such curve."""
    if sizing.target is None:
        return {}
    picture = _picture(sizing, basis(scenario, sizing.exact))
    return dict(zip(SIZING_FILES, (csv_text(sizing.curve), picture), strict=True))


def _picture(sizing: Sizing, counted_on: str) -> bytes:
    from pymoo_wsn.report import style  # Here, so that a refusal does not wait for matplotlib.

    curve, trial = sizing.curve, sizing.trials[sizing.count]
    ax = style.new_axes()
    ax.plot(curve["new"], 100 * curve["bound"], "--", color=style.MUTED, lw=1, label="Upper bound")
    ax.plot(curve["new"], 100 * curve["coverage"], "o-", color=style.BLUE, ms=4, label="Found")
    ax.axhline(100 * (sizing.target or 0), color=style.GREEN, lw=1, label="Required")
    if trial.enough:
        ax.plot(sizing.count, 100 * trial.coverage, "o", color=style.ORANGE, ms=9, label="Fewest")
    reached = percent(trial.coverage, counted_on)
    title = f"New sensors: {sizing.count}, for a coverage of {reached}"
    ax.set_title(title, loc="left", color=style.INK)
    ax.set(xlabel="New sensors", ylabel="Coverage (%)")
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="lower right", frameon=False)
    return style.png(ax)
