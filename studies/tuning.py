"""Tunes each rival of the comparison on layouts of its own: ``python -m studies.tuning``.

It writes summary/tuning/, and moea-comparison.toml with the settings that won.
"""

import json
from typing import Any, NamedTuple

import pandas as pd

from pymoo_wsn.io.results.atomic import write_together
from studies.refresh import HERE, run, sections, write_summary

Setting = dict[str, Any]

SEEDS = [101, 102, 103]
REPORTED_SEEDS = 11  # The comparison has layouts 1 to 11.
EVALUATIONS = 8000
CONTROL = "FrontTracer"
PROBLEMS = {2: "relocation", 3: "three-objectives"}  # by their number of objectives

WEIGHTS: dict[int, list[Any]] = {
    2: [[0.9, 0.1], [0.75, 0.25], [0.6, 0.4]],
    3: [[0.8, 0.1, 0.1], [0.5, 0.25, 0.25], [0.5, 0.1, 0.4]],
}
# Under a low weight on coverage the best plan is to stay put, so these lean to coverage.
LEANING: dict[int, list[Any]] = {
    2: [[[0.9, 0.1], [0.6, 0.4]], [[1, 0], [0.8, 0.2], [0.65, 0.35], [0.5, 0.5]]],
    3: [[[0.9, 0.1, 0], [0.6, 0, 0.4], [0.4, 0.3, 0.3], [0.1, 0.2, 0.7]]],
}
SWEEP_KEYS = ("partitions", "ref_dirs")


class Rival(NamedTuple):
    """An algorithm, and for each step of its tuning the changes that are tried."""

    name: str
    steps: list[list[Setting]]
    is_swept: bool = False

    def parameters(self, setting: Setting) -> Setting:
        if not self.is_swept:
            return setting
        weights = {key: setting[key] for key in SWEEP_KEYS if key in setting}
        own = {key: value for key, value in setting.items() if key not in SWEEP_KEYS}
        return {"algorithm": {"name": self.name, **own}, **(weights or {"partitions": 3})}

    def table(self, label: str, n_obj: int, setting: Setting) -> Setting:
        """Its [[algorithms]] table of a study."""
        return {
            "name": "weight-sweep" if self.is_swept else self.name,
            "label": label,
            "problems": [PROBLEMS[n_obj]],
            "parameters": self.parameters(setting),
        }


def each(key: str, *values: Any) -> list[Setting]:
    return [{key: value} for value in values]


def rivals(n_obj: int) -> dict[str, Rival]:
    """By label. Each begins with its defaults."""
    sizes, weights = each("pop_size", 10, 30), each("weights", *WEIGHTS[n_obj])
    directions = [{"partitions": 2}, *each("ref_dirs", *LEANING[n_obj])]
    forces: list[Setting] = [{"draw": "coordinate"}, {"forces": {"attraction": 0}}]
    weighted: dict[str, tuple[str, list[list[Setting]]]] = {
        "CMA-ES": ("cma-es", [each("diagonal", True), each("sigma", 0.1, 0.5)]),
        "VFPSO": ("vfpso", [forces[1:], forces[:1], each("pop_size", 10, 40)]),
        "VFCPSO": ("vfcpso", [forces[1:], each("pop_size", 3, 6)]),
        "DPSOSA": ("dpsosa", [each("step", 0.01, 0.1), each("pop_size", 10)]),
        "BVFPSO": ("bvfpso", [each("local_search", 1), each("mutation", 0.5, 1), sizes[:1]]),
        "DCC": ("dcc", [each("modes", "I"), each("generations", 1, 2)]),
    }
    moeas = {
        "NSGA-II": "nsga2",
        "NSGA-III": "nsga3",
        "MOEA/D": "moead",
        "SMS-EMOA": "sms-emoa",
        "SPEA2": "spea2",
        "AGE-MOEA-II": "age-moea2",
    }
    return {
        "Seeded NSGA-II": Rival("seeded-nsga2", [sizes, each("rounds", 10, 100)]),
        **{label: Rival(name, [sizes]) for label, name in moeas.items()},
        "Lloyd": Rival("lloyd", [each("step", 0.5, 0.25, 0.1, 0.05)]),
        **{label: Rival(name, [weights, *steps]) for label, (name, steps) in weighted.items()},
        **{
            f"{label} sweep": Rival(name, [directions, *steps], is_swept=True)
            for label, (name, steps) in weighted.items()
        },
    }


def study_of(algorithms: list[Setting], seeds: int | list[int]) -> Setting:
    """FrontTracer is not tuned. It takes part so that hypervolumes have the comparison's scale."""
    return {
        "version": 1,
        "seeds": seeds,
        "budgets": [{"evaluations": EVALUATIONS}],
        "control": CONTROL,
        "trace": False,
        "problems": [{"source": source, "layout_seed": "run"} for source in PROBLEMS.values()],
        "algorithms": [{"name": "front-tracer", "label": CONTROL}, *algorithms],
    }


def tune(n_obj: int) -> tuple[dict[str, Setting], pd.DataFrame]:
    """Each rival's best setting, and a row for each that was tried. A step builds on the best."""
    contenders = rivals(n_obj)
    tried: dict[str, list[Setting]] = {label: [{}] for label in contenders}
    best: dict[str, Setting] = {label: {} for label in contenders}
    for step in range(max(len(rival.steps) for rival in contenders.values())):
        for label, rival in contenders.items():
            changes = rival.steps[step] if step < len(rival.steps) else []
            tried[label] += [best[label] | change for change in changes]
        tables = [
            contenders[label].table(f"{label} {index}", n_obj, setting)
            for label, settings in tried.items()
            for index, setting in enumerate(settings)
        ]
        study = study_of(tables, SEEDS)
        study["problems"] = [p for p in study["problems"] if p["source"] == PROBLEMS[n_obj]]
        means = run("tuning", study=study).runs.groupby("algorithm")["hypervolume"].mean()
        for label, settings in tried.items():
            best[label] = settings[means[[f"{label} {i}" for i in range(len(settings))]].argmax()]
    rows = [
        {
            "algorithm": label,
            "changes to the defaults": _inline(setting)[2:-2] or "none",
            "hypervolume": f"{means[f'{label} {index}']:.3f}",
            "chosen": "yes" if setting is best[label] else "",
        }
        for label, settings in tried.items()
        for index, setting in enumerate(settings)
    ]
    return best, pd.DataFrame(rows)


def toml_text(study: Setting) -> str:
    arrays = ("problems", "algorithms")
    lines = [
        "# Written by `python -m studies.tuning`, with each rival's best setting for (2) and (3)",
        "# objectives. `python -m studies.moea_comparison` runs it. Each seed is another layout.",
        *(f"{key} = {_inline(value)}" for key, value in study.items() if key not in arrays),
    ]
    for array in arrays:
        for table in study[array]:
            entries = (f"{key} = {_inline(value)}" for key, value in table.items() if value)
            lines += ["", f"[[{array}]]", *entries]
    return "\n".join(lines) + "\n"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    return f"[{', '.join(map(_inline, value))}]" if isinstance(value, list) else json.dumps(value)


def main() -> None:
    chosen, tables = [], {}
    for n_obj, source in PROBLEMS.items():
        best, tables[f"{n_obj} objectives (`{source}`)"] = tune(n_obj)
        for label, rival in rivals(n_obj).items():
            chosen.append(rival.table(f"{label} ({n_obj})", n_obj, best[label]))
    text = (
        "# Tuning the rivals\n\n"
        f"Written by `python -m studies.tuning`. Each figure is the mean hypervolume after "
        f"{EVALUATIONS:,} evaluations on layouts {SEEDS[0]} to {SEEDS[-1]}, which "
        "[the comparison](../moea-comparison/README.md) does not use. The parameters are tuned "
        "one after another, each from the best setting so far. A sweep begins with "
        f"`partitions = 3`. {CONTROL} is not tuned. Where the chosen value is the least or the "
        "greatest that was tried, a wider search may gain a little more.\n"
    )
    write_summary("tuning", {"README.md": text + sections(tables)})
    write_together({HERE / "moea-comparison.toml": toml_text(study_of(chosen, REPORTED_SEEDS))})


if __name__ == "__main__":
    main()
