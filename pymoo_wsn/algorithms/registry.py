"""Every algorithm by name. Nothing heavy is imported until one is asked for."""

import importlib
import re
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm


class _Entry(NamedTuple):
    module: str
    kind: str
    description: str


_WANG = "(Wang, Wang and Ma 2007)"
_KIANI = "(Kiani and Imanparast 2023)"
_EVENTS = "(Soleimanzadeh et al. 2010)"
_JIANG = "(Jiang, Chen and Yu 2008)"
_FITTED = "with deployment operators"

_ENTRIES = {
    "front-tracer": _Entry(
        "front_tracer.tracer", "FrontTracer", "Gradient continuation along the front; the default"
    ),
    "vf": _Entry("wang2007.virtual_force", "VirtualForce", f"Virtual forces {_WANG}"),
    "pso": _Entry("wang2007.pso", "DeploymentPSO", f"Particle swarm {_WANG}"),
    "vfpso": _Entry("wang2007.pso", "VFPSO", f"Swarm directed by virtual forces {_WANG}"),
    "cpso": _Entry("wang2007.cpso", "CPSO", f"Co-evolutionary swarms {_WANG}"),
    "vfcpso": _Entry(
        "wang2007.cpso", "VFCPSO", f"Co-evolutionary swarms with virtual forces {_WANG}"
    ),
    "dpsosa": _Entry(
        "wang2007.dpsosa", "DPSOSA", "Swarm with annealing chains (Wang, Ma, Wang and Bi 2007)"
    ),
    "bvfpso": _Entry(
        "kiani2023.bvfpso", "BVFPSO", f"Swarm with a virtual-force local search {_KIANI}"
    ),
    "fred": _Entry("kiani2023.fred", "FRED", f"Fuzzy Voronoi redeployment, reconstructed {_KIANI}"),
    "kiani-ga": _Entry("kiani2023.kiani_settings", "KianiGA", f"The GA that BVFPSO meets {_KIANI}"),
    "kiani-pso": _Entry(
        "kiani2023.kiani_settings", "KianiPSO", f"The PSO that BVFPSO meets {_KIANI}"
    ),
    "kiani-vfa": _Entry(
        "kiani2023.kiani_settings", "KianiVFA", f"The VFA that BVFPSO meets {_KIANI}"
    ),
    "kpso": _Entry(
        "soleimanzadeh2010.kpso", "KPSO", f"Events: a swarm of mobile sensors {_EVENTS}"
    ),
    "kvfpso": _Entry(
        "soleimanzadeh2010.kvfpso", "KVFPSO", f"Events: KPSO with a virtual force {_EVENTS}"
    ),
    "kvfpso-la": _Entry(
        "soleimanzadeh2010.kvfpso", "KVFPSOLA", f"Events: KVFPSO with an automaton {_EVENTS}"
    ),
    "improved-kvfpso-la": _Entry(
        "soleimanzadeh2010.kvfpso",
        "ImprovedKVFPSOLA",
        f"Events: moves only the sensors needed {_EVENTS}",
    ),
    "optimal-dispatch": _Entry(
        "soleimanzadeh2010.dispatch", "OptimalDispatch", "Events: minimum-cost assignment"
    ),
    "optimal-cover": _Entry(
        "optimal_cover.algorithm", "OptimalCover", "Sites: the proven front of coverage and cost"
    ),
    "dcc": _Entry("jiang2008.dcc", "DCC", f"Distributed cooperative coevolution {_JIANG}"),
    "ccea": _Entry("jiang2008.ccea", "CCEA", f"Central cooperative coevolution {_JIANG}"),
    "lloyd": _Entry("lloyd", "Lloyd", "Each sensor to the centroid of its Voronoi cell"),
    "weight-sweep": _Entry("weight_sweep", "WeightSweep", "A weighted algorithm across weights"),
    "nsga2": _Entry("baselines", "NSGA2", f"pymoo's NSGA-II {_FITTED}"),
    "seeded-nsga2": _Entry(
        "seeded_nsga2", "SeededNSGA2", "NSGA-II seeded between the start and Lloyd's layout"
    ),
    "nsga3": _Entry("baselines", "NSGA3", f"pymoo's NSGA-III {_FITTED}"),
    "moead": _Entry("baselines", "MOEAD", f"pymoo's MOEA/D {_FITTED}"),
    "sms-emoa": _Entry("baselines", "SMSEMOA", f"pymoo's SMS-EMOA {_FITTED}"),
    "spea2": _Entry("baselines", "SPEA2", f"pymoo's SPEA2 {_FITTED}"),
    "age-moea2": _Entry("baselines", "AGEMOEA2", f"pymoo's AGE-MOEA-II {_FITTED}"),
    "ga": _Entry("baselines", "GA", f"pymoo's GA on a weighted sum, {_FITTED}"),
    "cma-es": _Entry("cma_es", "CMAES", "CMA-ES on a weighted sum, with the deployment repair"),
}


def entries() -> dict[str, str]:
    """Each algorithm's name and a line about it."""
    return {name: entry.description for name, entry in _ENTRIES.items()}


def canonical_name(name: str) -> str:
    """The registry's name for `name`: any case or punctuation, a class name, or "NSGA-II"."""
    wanted = _squeezed(str(name))
    for known, entry in _ENTRIES.items():
        if wanted in (_squeezed(known), _squeezed(entry.kind)):
            return known
    from pymoo_wsn.model import checks

    return checks.choice("algorithm", name, _ENTRIES)


def get_algorithm(name: str, **parameters: Any) -> "Algorithm":
    """A new algorithm or baseline, ready for pymoo's `minimize`.

    Args:
        name: A name that ``pymoo-wsn list`` prints, or a class name, in any case and punctuation.
        **parameters: The keywords of that algorithm's constructor, which
            ``help(type(wsn.get_algorithm(name)))`` describes.

    Returns:
        The algorithm, not yet set up.

    Raises:
        ValueError: If the name or a parameter is unknown, or a value is out of range.

    Example:
        >>> wsn.get_algorithm("NSGA-II", pop_size=50).pop_size
        50
    """
    entry = _ENTRIES[canonical_name(name)]
    module = importlib.import_module(f"pymoo_wsn.algorithms.{entry.module}")
    return getattr(module, entry.kind)(**parameters)


def _squeezed(name: str) -> str:
    letters = re.sub(r"[\W_]", "", name.lower())
    return re.sub("i{2,3}$", lambda numeral: str(len(numeral[0])), letters)
