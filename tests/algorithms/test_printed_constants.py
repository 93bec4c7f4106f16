"""The defaults are the constants that the papers print, typed here from the papers themselves."""

import math

import pytest
from contract import problem_of

import pymoo_wsn as wsn

# Wang, Wang and Ma, section 4.1, at r = 7 m.
FORCES = {
    "threshold": 14 / 7,
    "cutoff": 21 / 7,
    "max_step": 3.5 / 7,
    "attraction": 1,
    "repulsion": 5,
    "obstacle": 5,
    "preferred": 1,
}
WANG = {"pop_size": 20, "c1": 1, "c2": 1, "draw": "particle", "patience": 10}
# Kiani and Imanparast, Table 1 and section 4.1, at r = 0.4.
KIANI = {"pop_size": 50, "inertia": 0.04, "c1": 0.1, "c2": 0.1, "max_speed": 0.2 / 0.4}
LAW = {"d_th": math.sqrt(3), "R": 3, "w_A": 0.01, "w_R": 0.1 / 0.4**2}
# Soleimanzadeh, Farahani and Fathy, section 4, at r = 5 m.
EVENTS = {"pop_size": 10, "c1": 1, "c2": 1, "draw": "particle"}
EVENT_FORCE = {**EVENTS, "c3": 1, "attraction": 1, "max_step": 1 / 5}
# Jiang, Chen and Yu, Table 1, at R_s = 20 m.
JIANG = {"pop_size": 10, "n_offspring": 5, "generations": 5, "move_price": 1 / 20}

PRINTED = {
    "vf": {"forces": FORCES},
    "pso": WANG,
    "vfpso": {**WANG, "c3": 1, "forces": FORCES},
    "cpso": WANG,
    "vfcpso": {**WANG, "c3": 1, "forces": FORCES, "hybrid": True},
    "dpsosa": {  # Wang, Ma, Wang and Bi, section 5, at a radius of 30 m.
        "pop_size": 30,
        "c1": 1,
        "c2": 1,
        "temperature": 0.0001,
        "patience": 4,
        "cooling": 0.6,
        "sa_iter": 5,
        "sa_num": 9,
        "step": 1 / 30,
    },
    "bvfpso": {
        **KIANI,
        "mobility": 3,
        "mutation": 0.1,
        "local_search": 0.1,
        "search_draw": "iteration",
    },
    "kiani-pso": {**KIANI, "mutation": 0, "local_search": 0},
    "kiani-ga": {"pop_size": 50, "crossover": 0.7, "mutation": 0.1},
    "kpso": EVENTS,
    "kvfpso": EVENT_FORCE,
    "kvfpso-la": {**EVENT_FORCE, "reward": 0.1, "penalty": 0.1},
    "improved-kvfpso-la": {**EVENT_FORCE, "reward": 0.1, "penalty": 0.1},
    "dcc": {**JIANG, "radio_range": 60 / 20, "mode_i_cycles": 5, "modes": "I+D"},
    "ccea": JIANG,
}
ITERATIONS = {
    600: ["pso", "vfpso", "cpso", "vfcpso"],
    40: ["dpsosa"],
    100: ["bvfpso", "kiani-pso", "kiani-ga", "kiani-vfa"],
    30: ["dcc", "ccea"],
}


@pytest.mark.parametrize(("name", "printed"), PRINTED.items(), ids=list(PRINTED))
def test_the_defaults_are_the_papers(name, printed):
    algorithm = wsn.get_algorithm(name)
    assert {key: getattr(algorithm, key) for key in printed} == printed


@pytest.mark.parametrize("name", ["bvfpso", "kiani-vfa"])
def test_the_force_law_is_table_1s(name):
    assert vars(wsn.get_algorithm(name).law) == pytest.approx(LAW)


@pytest.mark.parametrize(
    ("name", "iterations"), [(name, count) for count, names in ITERATIONS.items() for name in names]
)
def test_a_default_run_has_the_papers_iterations_after_its_first_population(name, iterations):
    algorithm = wsn.get_algorithm(name).setup(problem_of("plain"))
    assert algorithm.termination.n_max_gen == 1 + iterations
