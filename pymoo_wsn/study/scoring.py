"""From the records of a study's runs to its tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.study import statistics
from pymoo_wsn.study.comparison import compare
from pymoo_wsn.study.definition import Study, shown
from pymoo_wsn.study.indicators import Scale
from pymoo_wsn.study.outcome import RUN, Facts, ProblemFacts, Tables, scored_quantities
from pymoo_wsn.study.plan import Instance, Run
from pymoo_wsn.study.task import Record

_COUNTS = ["points", "evaluations", "generations"]
_LEADING = [*RUN, "hypervolume", "igd_plus", *_COUNTS, "seconds"]
_MOMENT = ["generations", "evaluations", "seconds", "hypervolume"]


def tabulate(study: Study, runs: Sequence[Run], records: Mapping[str, Record]) -> Tables:
    """Scores every run against all runs on its instance, and compares the algorithms."""
    scales, facts = _scales(runs, records), _facts(study, runs)
    rows, points, by_weight, moments, checkpoints = [], [], [], [], []
    for run in runs:
        record, scale = records[run.task.key], scales[run.instance]
        which = dict(zip(RUN, run.labels, strict=True))
        rows.append(which | _columns(run, record, scale))
        points += _rows(which, record.measures)
        by_weight += _rows(which, record.by_weight)
        checkpoints += _rows(which, record.convergence)
        for moment, F in zip(record.moments, record.history, strict=True):
            moments.append((*run.labels, *moment, scale.hypervolume(F)))
    table = pd.DataFrame(rows)
    others = [column for column in table if column not in (*_LEADING, "error")]
    table = table.reindex(columns=[*_LEADING, *others, "error"])
    if table["error"].eq("").all():
        table = table.astype(dict.fromkeys(_COUNTS, int))
    maximized = facts.maximized
    return Tables(
        runs=table,
        fronts=pd.DataFrame(points, columns=None if points else RUN),
        weights=pd.DataFrame(by_weight, columns=None if by_weight else RUN),
        trace=pd.DataFrame(moments, columns=[*RUN, *_MOMENT]),
        convergence=pd.DataFrame(checkpoints, columns=None if checkpoints else RUN),
        normalisation=_normalisation(scales),
        summary=statistics.summarize(table, study.compare),
        tests=statistics.rank_tests(table, study.compare, study.control, facts.paired, maximized),
        ranks=statistics.friedman_ranks(table, study.compare, maximized),
        comparison=compare(table, facts),
        _facts=facts,
    )


def _facts(study: Study, runs: Sequence[Run]) -> Facts:
    problems = {
        label: ProblemFacts(
            tuple(instance.problem.objectives),
            instance.problem.quantities | scored_quantities(instance.problem.quantities),
            instance.variant.follows_seed,
        )
        for label, instance in {run.instance.variant.label: run.instance for run in runs}.items()
    }
    featured = study.compare
    if study.compares_by_default and all(len(p.objectives) == 1 for p in problems.values()):
        featured = tuple(dict.fromkeys(p.objectives[0] for p in problems.values()))
    return Facts(problems, featured, study.control)


def _rows(which: dict[str, Any], columns: Mapping[str, list[float]]) -> list[dict[str, Any]]:
    rows = zip(*columns.values(), strict=True)
    return [which | dict(zip(columns, row, strict=True)) for row in rows]


def _columns(run: Run, record: Record, scale: Scale) -> dict[str, Any]:
    columns = {**record.values, "error": record.error}
    if not record.error:
        columns["hypervolume"] = scale.hypervolume(record.F)
        columns["igd_plus"] = scale.igd_plus(record.F)
    for kind, variant in (("problem", run.instance.variant), ("algorithm", run.algorithm)):
        for key, value in variant.grid_point.items():
            columns[f"{kind}.{key}"] = value if np.isscalar(value) else shown(value)
    for name, value in record.statistics.items():
        columns[f"statistics.{name}" if name in columns or name in RUN else name] = value
    return columns


def _scales(runs: Sequence[Run], records: Mapping[str, Record]) -> dict[Instance, Scale]:
    fronts: dict[Instance, list[Floats]] = defaultdict(list)
    for run in runs:
        fronts[run.instance].append(records[run.task.key].F.reshape(-1, run.instance.problem.n_obj))
    return {
        instance: Scale.pooled(own, instance.variant.ideal, instance.variant.nadir)
        for instance, own in fronts.items()
    }


def _normalisation(scales: Mapping[Instance, Scale]) -> pd.DataFrame:
    rows = []
    for instance, scale in scales.items():
        corners = (scale.ideal, scale.nadir, scale.reference_point)
        for figures in zip(instance.problem.objectives, *corners, strict=True):
            rows.append((instance.variant.label, instance.seed, *figures))
    columns = ["problem", "seed", "objective", "ideal", "nadir", "reference_point"]
    return pd.DataFrame(rows, columns=columns).astype({"seed": "Int64"})
