"""Reads a study file and checks its form."""

import itertools
import math
import os
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pymoo_wsn.io.text import read_text
from pymoo_wsn.model import checks
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.study.definition import (
    MODULE_AND_NAME,
    AlgorithmVariant,
    Budget,
    ProblemVariant,
    Study,
    Variant,
    located,
    shown,
)

VERSION = 1
MAX_RUNS = 1_000_000
MAX_SEED = 2**32 - 1

StudySource = str | os.PathLike[str] | Mapping[str, Any]

_STUDY_KEYS = ("version", "seeds", "budgets", "compare", "control", "trace")
_VARIANT_KEYS = ("label", "parameters", "grid")
_PROBLEM_KEYS = ("source", *_VARIANT_KEYS, "layout_seed", "ideal", "nadir")
_ALGORITHM_KINDS = ("name", "class", "function")
_ALGORITHM_KEYS = (*_ALGORITHM_KINDS, *_VARIANT_KEYS, "problems", "default_budget")


def read_study(source: StudySource) -> Study:
    """The study in a TOML file, or in a dict of the same form."""
    if isinstance(source, Mapping):
        return _study(source, Path.cwd())
    path = Path(source)
    text = read_text(path).content
    with located(str(path)):
        try:
            content = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise ValueError(f"This is not valid TOML: {error}.") from None
        return _study(content, path.resolve().parent)


def _study(content: Mapping[str, Any], folder: Path) -> Study:
    if "version" not in content:
        raise ValueError(f"The study has no version; put `version = {VERSION}` on its first line.")
    version = checks.whole("version", content["version"], 1)
    if version > VERSION:
        raise ValueError(
            f"The study has version {version}, and this pymoo-wsn reads version {VERSION}; "
            "upgrade pymoo-wsn."
        )
    _table("The study", content, (*_STUDY_KEYS, "problems", "algorithms"))
    problems: list[ProblemVariant] = []
    for number, table in enumerate(_tables(content, "problems"), 1):
        with located(f"[[problems]] {number}"):
            problems += _problems(table)
    algorithms: list[AlgorithmVariant] = []
    for number, table in enumerate(_tables(content, "algorithms"), 1):
        with located(f"[[algorithms]] {number}"):
            algorithms += _algorithms(table, problems)
    budgets = [_budget(entry) for entry in _list("budgets", content.get("budgets", ["default"]))]
    compare = _texts("compare", content.get("compare", ["hypervolume", "igd_plus"]))
    seeds = _seeds(content.get("seeds"))
    _distinct("The problem", [p.label for p in problems], "give each its own `label`")
    _distinct("The algorithm", [a.label for a in algorithms], "give each its own `label`")
    _distinct("The budget", map(str, budgets))
    _distinct("The compared column", compare)
    _distinct("The seed", seeds)
    _within_limit(len(problems) * len(algorithms) * len(budgets) * len(seeds))
    for problem in problems:
        if not any(algorithm.runs_on(problem) for algorithm in algorithms):
            raise ValueError(
                f"No algorithm runs on {problem.label!r}; add it to an algorithm's `problems`."
            )
    control = content.get("control")
    if control is not None:
        checks.choice("control", control, [algorithm.label for algorithm in algorithms])
    trace = content.get("trace", True)
    if not isinstance(trace, bool):
        raise ValueError(f"trace is {trace!r}; give true or false.")
    listed = tuple(problems), tuple(algorithms), tuple(budgets)
    return Study(folder, *listed, seeds, compare, control, trace, "compare" not in content)


def _problems(value: Any) -> list[ProblemVariant]:
    table = _table("It", value, _PROBLEM_KEYS)
    if "source" not in table:
        raise ValueError("It has no `source`; give a catalog name or a scenario file.")
    source = table["source"]
    if isinstance(source, SensorProblem):
        for key in {"parameters", "grid", "layout_seed"} & table.keys():
            raise ValueError(
                f"Its source is a finished problem, to which `{key}` cannot apply; give a "
                "function that makes the problem."
            )
        label = type(source).__name__
    elif callable(source):
        label = checks.name_of(source)
    elif isinstance(source, str | os.PathLike):
        source = _text("source", os.fspath(source))
        own = MODULE_AND_NAME.fullmatch(source)
        label = _last_name(source) if own else Path(source).name.removesuffix(".toml")
    else:
        raise ValueError(
            f"source is {source!r:.60}; give a catalog name, a scenario file, a problem of this "
            'package, or "module:callable".'
        )
    layout_seed = table.get("layout_seed")
    if isinstance(layout_seed, str):
        checks.choice("layout_seed", layout_seed, ["run"])
    elif layout_seed is not None:
        layout_seed = checks.whole("layout_seed", layout_seed, 0, MAX_SEED)
    ideal, nadir = (_corner(table, key) for key in ("ideal", "nadir"))
    if (ideal is None) != (nadir is None):
        raise ValueError("It has only one of `ideal` and `nadir`; give both or neither.")
    variants = _variants(table, label)
    if layout_seed is not None and "seed" in variants[0].parameters:
        raise ValueError("It has both `layout_seed` and a parameter `seed`; keep one.")
    return [
        ProblemVariant(**vars(v), source=source, layout_seed=layout_seed, ideal=ideal, nadir=nadir)
        for v in variants
    ]


def _algorithms(value: Any, problems: list[ProblemVariant]) -> list[AlgorithmVariant]:
    table = _table("It", value, _ALGORITHM_KEYS)
    kinds = [kind for kind in _ALGORITHM_KINDS if kind in table]
    if len(kinds) != 1:
        raise ValueError(
            'Give either a `name`, a `class` ("module:Class") or a `function` ("module:callable").'
        )
    kind, target = kinds[0], table[kinds[0]]
    if kind == "name":
        label = _text(kind, target)
    else:
        label = checks.name_of(target) if callable(target) else _last_name(_text(kind, target))
    chosen = _texts("problems", table["problems"]) if "problems" in table else None
    labels = dict.fromkeys(label for p in problems for label in (p.table_label, p.label))
    for entry in chosen or ():
        checks.choice("problem", entry, labels)
    budget = _budget(table.get("default_budget", "default"))
    variants = _variants(table, label)
    for key in {"seed", "termination"} & variants[0].parameters.keys():
        raise ValueError(f"The study sets each run's {key}; use `seeds` and `budgets` instead.")
    return [
        AlgorithmVariant(
            **vars(v), kind=kind, target=target, problems=chosen, default_budget=budget
        )
        for v in variants
    ]


def _last_name(target: str) -> str:
    return target.replace(":", ".").rpartition(".")[2]


def _variants(table: Mapping[str, Any], default_label: str) -> list[Variant]:
    label = _text("label", table.get("label", default_label))
    parameters = _table("parameters", table.get("parameters", {}))
    grid = _table("grid", table.get("grid", {}))
    axes = [_list(f"grid.{key}", values) for key, values in grid.items()]
    for key in grid.keys() & parameters.keys():
        raise ValueError(f"{key} is in both `parameters` and `grid`; keep one.")
    _within_limit(math.prod(map(len, axes)))
    variants = []
    for values in itertools.product(*axes):
        point = dict(zip(grid, values, strict=True))
        full_label = " ".join([label, *(f"{key}={shown(v)}" for key, v in point.items())])
        variants.append(Variant(full_label, label, {**parameters, **point}, point))
    return variants


def _budget(value: Any) -> Budget:
    if value == "default":
        return Budget()
    if not isinstance(value, Mapping) or len(value) != 1:
        raise ValueError(
            f"A budget is {value!r}; give one of {{ evaluations = N }}, {{ seconds = S }}, "
            '{ generations = N } or "default".'
        )
    ((unit, amount),) = value.items()
    checks.choice("budget", unit, ("evaluations", "seconds", "generations"))
    if unit == "seconds":
        return Budget(unit, checks.positive(unit, amount))
    return Budget(unit, checks.whole(unit, amount, 1))


def _seeds(value: Any) -> tuple[int, ...]:
    if value is None:
        raise ValueError("The study has no `seeds`; give a count, such as `seeds = 11`, or a list.")
    if isinstance(value, list | tuple | range):
        return tuple(checks.whole("A seed", seed, 0, MAX_SEED) for seed in _list("seeds", value))
    return tuple(range(1, checks.whole("seeds", value, 1, MAX_RUNS) + 1))


def _corner(table: Mapping[str, Any], key: str) -> tuple[float, ...] | None:
    if key not in table:
        return None
    return tuple(checks.number(key, value) for value in _list(key, table[key]))


def _tables(content: Mapping[str, Any], key: str) -> Sequence[Any]:
    if not isinstance(content.get(key), list | tuple) or not content[key]:
        raise ValueError(f"The study lists no {key}; open each with [[{key}]], in double brackets.")
    return content[key]


def _table(name: str, value: Any, known: Sequence[str] | None = None) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} is {value!r}; give a table, such as {{ key = value }}.")
    for key in value if known else ():
        checks.choice("key", key, known or ())
    return value


def _list(name: str, value: Any) -> Sequence[Any]:
    if not isinstance(value, list | tuple | range) or not value:
        raise ValueError(f"{name} is {value!r}; give a list of one or more, in square brackets.")
    return value


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise ValueError(f"{name} is {value!r}; give one line of text, in quotes.")
    return value


def _texts(name: str, value: Any) -> tuple[str, ...]:
    return tuple(_text(f"An entry of {name}", entry) for entry in _list(name, value))


def _distinct(name: str, values: Iterable[Any], mend: str = "list it once") -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"{name} {value!r} occurs {count} times; {mend}.")


def _within_limit(runs: int) -> None:
    if runs > MAX_RUNS:
        raise ValueError(f"That makes {runs:,} runs, past the limit of {MAX_RUNS:,}; split it.")
