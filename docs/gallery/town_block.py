"""Send mobile sensors round the buildings of a town block, with short moves."""

import matplotlib.pyplot as plt

import pymoo_wsn as wsn

result = wsn.optimize_site("town-block", evaluations=1500, seed=1).pick(min_coverage=0.8)
print(result.waypoints.head().round(1))

figure, (left, right) = plt.subplots(
    1, 2, figsize=(12, 4.2), width_ratios=(2, 3), layout="constrained"
)
wsn.plot_front(result, ax=left)
wsn.plot_deployment(result, ax=right)
figure.savefig("town_block.png")
