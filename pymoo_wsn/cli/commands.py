"""`optimize`, `evaluate`, `pick` and `list`."""

import functools
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pymoo_wsn.cli import second_process, terminal
from pymoo_wsn.cli.site_flags import SiteFlags, flag, with_site_flags
from pymoo_wsn.cli.terminal import say, say_json

if TYPE_CHECKING:
    from pymoo_wsn.io.scenarios.site import Site
    from pymoo_wsn.planning.result import Result
    from pymoo_wsn.planning.search import Control, Search

_goal, _search, _choice, _output = (
    functools.partial(flag, section) for section in ("Goal", "Search", "Choice", "Output")
)

Source = Annotated[
    str | None,
    typer.Argument(metavar="SOURCE", help="A node file, a scenario TOML or a catalog name."),
]
Force = Annotated[bool, _output(None, "Replace a result that is in --out already.", "--force")]
AsJson = Annotated[bool, _output(None, "Print one JSON object, and the rest on stderr.", "--json")]
LifetimeBound = Annotated[
    bool,
    _output(None, "Always say how long the best routing would last.", "--lifetime-bound"),
]


@with_site_flags
def optimize(
    source: Source = None,
    *,
    flags: SiteFlags,
    objectives: Annotated[
        list[str] | None,
        _goal("NAMES", "Any of coverage, movement, energy, lifetime and cost. Repeatable."),
    ] = None,
    movement: Annotated[
        str | None, _goal("KIND", "The measure of moves: rms (the default), mean, total or max.")
    ] = None,
    min_coverage: Annotated[
        float | None, _goal("SHARE", "The coverage to reach, from 0 to 1.")
    ] = None,
    max_cost: Annotated[
        float | None, _goal("COST", "The most that the chosen --sites may cost.")
    ] = None,
    connected: Annotated[
        bool, _goal(None, "Keep every sensor linked within --radio-range.", "--connected")
    ] = False,
    survive_failure: Annotated[
        bool, _goal(None, "Stay connected after any one sensor fails.", "--survive-failure")
    ] = False,
    algorithm: Annotated[
        str | None, _search("NAME", "One from `pymoo-wsn list`; by default what suits the site.")
    ] = None,
    settings: Annotated[
        list[str] | None, _search("NAME=VALUE", "An algorithm's parameter. Repeatable.", "--set")
    ] = None,
    time: Annotated[float | None, _search("SECONDS", "Search for this long.")] = None,
    evaluations: Annotated[int | None, _search("N", "Search for this many evaluations.")] = None,
    grid: Annotated[
        float | None, _search("METRES", "Search on cells of this size; results are scored in full.")
    ] = None,
    seed: Annotated[int | None, _search("N", "Seeds the search and a random layout.")] = None,
    out: Annotated[Path, _output("DIR", "The folder for the result.")] = Path("result"),
    force: Force = False,
    lifetime_bound: LifetimeBound = False,
    as_json: AsJson = False,
) -> None:
    """Find the front for a site, and write a plan."""
    from pymoo_wsn.cli import summary
    from pymoo_wsn.io.results.result_files import SIZING_FILES
    from pymoo_wsn.planning.assessment import assess_result
    from pymoo_wsn.planning.network_facts import require_sink
    from pymoo_wsn.planning.planner import search_for
    from pymoo_wsn.planning.search import Control
    from pymoo_wsn.report.folder import check_destination, further_files

    terminal.announce_compiling()
    site = flags.load(
        source,
        seed=seed,
        objectives=",".join(objectives) if objectives else None,
        movement=movement,
        min_coverage=min_coverage,
        max_cost=max_cost,
        connected=2 if survive_failure else connected or None,
        grid=grid,
    )
    if site.n_candidates and site.options.get("connected") == 2:
        raise ValueError("--survive-failure does not apply to candidate sites; give --connected.")
    if lifetime_bound:
        require_sink(site)
    further = further_files(site.scenario) + SIZING_FILES * flags.auto
    check_destination(out, force, further, site.inputs)
    parameters = _parameters(settings or [])
    say(summary.understood(site, flags.auto, flags.auto_radius), err=as_json)
    second_process.compile_ahead(site, descends=algorithm in (None, "front-tracer"))
    named = [source, flags.field, flags.sites, flags.demand, flags.terrain, *(flags.walls or ())]
    title = Path(next(filter(None, named), "")).name
    with terminal.progress_bar() as show_progress:
        control = Control(show_progress)
        with terminal.on_first_interrupt(control.stop):
            search = search_for(site, algorithm, parameters, seed, time, evaluations)
            second_process.share_compiling(site)
            result, facts, lines = _answer(site, flags, search, control, title)
            paths = []
            if result is not None:
                show_progress("Writing the result", 1.0)
                with second_process.drawing(result):
                    facts = assess_result(result, lifetime_bound or None)
                    lines = summary.of_front(result, facts) + summary.of_plan(result, facts)
                    paths = result.save(out, force)
    _report(facts, lines, paths, as_json)
    if control.stopped or not facts["request_met"]:
        raise typer.Exit(terminal.INTERRUPTED if control.stopped else terminal.NOT_MET)


@with_site_flags
def evaluate(
    source: Source = None,
    *,
    flags: SiteFlags,
    seed: Annotated[int | None, flag("Sensors", "N", "Seeds a random layout.")] = None,
    lifetime_bound: LifetimeBound = False,
    as_json: AsJson = False,
) -> None:
    """Report coverage, energy and weak points as they stand."""
    from pymoo_wsn.cli import summary
    from pymoo_wsn.planning.assessment import assess_site

    if flags.auto:
        raise ValueError("--add auto is a search; give it to optimize, or give --add a number.")
    if flags.auto_radius:
        raise ValueError("--radius auto is a search; give it to optimize, or give metres.")
    terminal.announce_compiling()
    site = flags.load(source, seed=seed)
    say(summary.understood(site), err=as_json)
    facts, quantities = assess_site(site, lifetime_bound or None)
    if as_json:
        say_json(facts)
    else:
        say(summary.of_site(site, facts, quantities))


def pick(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result of optimize.")],
    min_coverage: Annotated[
        float | None, _choice("SHARE", "The coverage to reach, from 0 to 1.")
    ] = None,
    max_movement: Annotated[
        float | None, _choice("METRES", "The most movement, as front.csv counts it.")
    ] = None,
    max_energy: Annotated[float | None, _choice("J/BIT", "The most energy.")] = None,
    max_cost: Annotated[float | None, _choice("COST", "The most that the sites cost.")] = None,
    limits: Annotated[
        list[str] | None,
        _choice(
            "NAME=VALUE", "The worst value allowed in a column of front.csv. Repeatable.", "--limit"
        ),
    ] = None,
    solution: Annotated[int | None, _choice("N", "A solution's number in front.csv.")] = None,
    out: Annotated[Path | None, _output("DIR", "Write a copy here; DIR stays as it is.")] = None,
    force: Force = False,
    lifetime_bound: LifetimeBound = False,
    as_json: AsJson = False,
) -> None:
    """Choose another solution of a result, with no new run."""
    from pymoo_wsn.cli import summary
    from pymoo_wsn.planning.assessment import assess_result
    from pymoo_wsn.planning.result import read_result

    terminal.announce_compiling()
    result = read_result(folder).pick(
        solution,
        min_coverage=min_coverage,
        max_movement=max_movement,
        max_energy=max_energy,
        max_cost=max_cost,
        limits=_limits(limits or []),
    )
    facts = assess_result(result, lifetime_bound or None)
    lines = summary.of_plan(result, facts)
    in_place = out is None or out.resolve() == folder.resolve()
    _report(facts, lines, result.save(None if in_place else out, force), as_json)


def list_names(
    every: Annotated[bool, _output(None, "Describe each member of a family.", "--all")] = False,
    as_json: AsJson = False,
) -> None:
    """List the catalog's problems and the algorithms."""
    from pymoo_wsn.algorithms import registry
    from pymoo_wsn.io.scenarios import catalog

    problems = catalog.entries() if every or as_json else catalog.families()
    sections = {"problems": problems, "algorithms": registry.entries()}
    if as_json:
        say_json(sections)
        return
    width = max(len(name) for entries in sections.values() for name in entries)
    for heading, entries in sections.items():
        say([f"{heading.title()}:", *(f"  {name:{width}}  {entries[name]}" for name in entries)])


def _answer(
    site: "Site", flags: SiteFlags, search: "Search", control: "Control", title: str
) -> tuple["Result | None", dict[str, Any], list[str]]:
    """The result or, where no sensor is left to place, the facts and lines that say so."""
    from pymoo_wsn.cli import summary
    from pymoo_wsn.planning.assessment import assess_sizing
    from pymoo_wsn.planning.plan_making import make_plan
    from pymoo_wsn.planning.sizing import NothingToPlace

    if flags.auto_radius:
        from pymoo_wsn.planning.radius_plan import plan_radius

        facts, result = plan_radius(site, search, control, title)
        return result, facts, [*summary.of_radius(facts), "No sensor is free. Nothing written."]
    try:
        return make_plan(site, search, control, flags.auto, title), {}, []
    except NothingToPlace as nothing:
        sizing = nothing.sizing
        return None, assess_sizing(sizing), summary.of_nothing_to_place(site, sizing)


def _report(facts: dict[str, Any], lines: list[str], paths: list[Path], as_json: bool) -> None:
    from pymoo_wsn.cli import summary

    if as_json:
        say_json(facts | {"files": list(map(str, paths))})
    else:
        say(lines + summary.of_files(paths))
    say(facts["notes"], err=True)


def _limits(settings: list[str]) -> dict[str, float]:
    """NAME=VALUE pairs of numbers; a name may itself hold an equals sign."""
    limits = {}
    for setting in settings:
        name, _, text = (part.strip() for part in setting.rpartition("="))
        if name in limits:
            raise ValueError(f"There are two limits on {name}; give one of them.")
        try:
            limits[name] = float(text if name else "")
        except ValueError:
            raise ValueError(
                f"--limit is {setting!r}; give NAME=VALUE, such as coverage=0.9."
            ) from None
    return limits


def _parameters(settings: list[str]) -> dict[str, Any]:
    """NAME=VALUE pairs; a value is JSON if it reads as such, and else text."""
    parameters: dict[str, Any] = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not (name and equals and text):
            raise ValueError(f"--set is {setting!r}; give NAME=VALUE, such as pop_size=50.")
        try:
            value = json.loads(text.lower() if text in ("True", "False") else text)
        except json.JSONDecodeError:
            value = text
        name = name.replace("-", "_")
        if parameters.get(name, value) != value:
            dropped = f"{name}={parameters[name]}"
            say([f"Warning: --set gives {name} twice; {dropped} is dropped."], err=True)
        parameters[name] = value
    return parameters
