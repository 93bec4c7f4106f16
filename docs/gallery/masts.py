"""Place eight masts on a hilly landscape, so that they see as much ground as possible."""

import matplotlib.pyplot as plt
import numpy as np

import pymoo_wsn as wsn

# Heights in metres on cells of 50 m. For a real site, use wsn.read_terrain("heights.tif").
x, y = np.meshgrid(np.arange(25, 5000, 50), np.arange(3375, 0, -50))
heights = 200 + 90 * np.sin(x / 420 + np.sin(y / 500)) * np.cos(y / 380) + 25 * np.sin(x / 170)
terrain = wsn.Terrain(heights, bounds=(0, 0, 5000, 3400), sensor_height=15, target_height=2)
field = wsn.Field.rectangle(5000, 3400, terrain=terrain)

result = wsn.optimize_site(wsn.Scenario(field, wsn.Disc(1300), new=8), evaluations=1500, seed=1)
print(result.front)

figure, ax = plt.subplots(figsize=(9, 4.8), layout="constrained")
wsn.plot_deployment(result, ax=ax)
figure.savefig("masts.png")
