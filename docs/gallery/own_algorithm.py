"""Compare a hill climber of your own with two built-in algorithms, over five seeds."""

import numpy as np

import pymoo_wsn as wsn


def hill_climber(fitness, lower, upper, seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(lower, upper)
    best = fitness(x)
    while True:  # The study ends the function when its budget is spent.
        trial = x.copy()
        trial.reshape(-1, 2)[rng.integers(len(x) // 2)] += rng.normal(0, 8, 2)  # Move one sensor.
        trial = trial.clip(lower, upper)
        if (value := fitness(trial)) <= best:
            x, best = trial, value


definition = {
    "version": 1,
    "seeds": 5,
    "budgets": [{"evaluations": 600}],
    "problems": [{"source": "placement"}],
    "algorithms": [
        {"function": hill_climber, "label": "hill climber"},
        {"name": "vfpso"},
        {"name": "front-tracer"},
    ],
}
study = wsn.run_study(definition, "climber-study", jobs=1, figures=False)
print(study.runs.groupby("algorithm")["coverage"].median())
study.figure("placement-600-evaluations-convergence").savefig("own_algorithm.png", dpi=200)
