"""Trade coverage against the lifetime of a connected network with two sinks."""

import matplotlib.pyplot as plt
from pymoo.optimize import minimize

import pymoo_wsn as wsn

radio = wsn.Radio(sink=[(0, 30), (200, 130)], range=60)
scenario = wsn.Scenario(wsn.Field.rectangle(200, 160), wsn.Disc(24), new=18, radio=radio)
problem = wsn.DeploymentProblem(scenario, ["coverage", "lifetime"], connected=True)
res = minimize(problem, wsn.FrontTracer(), ("n_eval", 4000), seed=1)

best = problem.measure(res.X)["coverage"].idxmax()
life = wsn.network_lifetime(scenario, res.X[best])
print(f"Sensor {life.first_to_die} is empty after {life.rounds:.0f} rounds.")

figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
wsn.plot_front(problem, res.X, left, chosen=best)
wsn.plot_deployment(problem, res.X[best], right)
figure.savefig("lifetime.png")
