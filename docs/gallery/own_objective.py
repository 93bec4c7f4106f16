"""Trade coverage against the length of the cable that joins all sensors."""

import matplotlib.pyplot as plt
from pymoo.optimize import minimize
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

import pymoo_wsn as wsn


def cable_tree(positions):
    # SciPy reads a distance of 0 as no edge, so every distance gets a micrometre more.
    return minimum_spanning_tree(distance_matrix(positions, positions) + 1e-6)


cable = wsn.Objective("cable", lambda positions: cable_tree(positions).sum(), scale=200, unit="m")
scenario = wsn.Scenario(wsn.Field.rectangle(100, 80), wsn.Disc(16), new=9)
problem = wsn.DeploymentProblem(scenario, ["coverage", cable])
res = minimize(problem, wsn.FrontTracer(), ("n_eval", 4000), seed=1)
best = problem.measure(res.X).query("coverage >= 0.7")["cable"].idxmin()

figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
wsn.plot_front(problem, res.X, left, chosen=best)
wsn.plot_deployment(problem, res.X[best], right)
positions = scenario.positions(res.X[best])
for ends in zip(*cable_tree(positions).nonzero(), strict=True):
    right.plot(*positions[list(ends)].T, color="black")
figure.savefig("own_objective.png")
