"""Choose among 40 candidate sites, so that a budget of 20 covers as many people as possible."""

import matplotlib.pyplot as plt
import numpy as np
from pymoo.optimize import minimize

import pymoo_wsn as wsn

rng = np.random.default_rng(1)
villages = wsn.Demand(rng.uniform(0, 8000, (90, 2)), weights=rng.integers(20, 500, 90))
scenario = wsn.Scenario(wsn.Field.rectangle(8000, 8000), wsn.Disc(1200), demand=villages)
sites, costs = rng.uniform(0, 8000, (40, 2)), rng.integers(2, 7, 40)

problem = wsn.SiteSelectionProblem(scenario, sites, cost=costs)
res = minimize(problem, wsn.OptimalCover(), seed=1)
print("Gap to the optimum:", res.algorithm.statistics()["gap"])
best = problem.measure(res.X).query("cost <= 20")["coverage"].idxmax()

figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
wsn.plot_front(problem, res.X, left, chosen=best)
wsn.plot_deployment(problem, res.X[best], right)
figure.savefig("budget.png")
