"""Place and aim six cameras on a floor with three rooms, a hall and a pillar."""

import matplotlib.pyplot as plt
import shapely

import pymoo_wsn as wsn

partitions = shapely.MultiLineString(
    [
        [(0, 8), (5, 8)],
        [(7, 8), (16, 8)],
        [(18, 8), (20, 8), (20, 0)],
        [(10, 0), (10, 8)],
        [(0, 12), (9, 12)],
        [(11, 12), (14, 12), (14, 20)],
    ]
)
pillar = shapely.box(23, 12, 24.5, 13.5)
floor = wsn.Field.rectangle(30, 20, walls=[partitions, pillar])
scenario = wsn.Scenario(floor, wsn.Sector(radius=13, angle=90), new=6)

result = wsn.optimize_site(scenario, evaluations=1500, seed=1)
print(result.front)
print(result.plan[["target_x", "target_y", "heading"]].round(1))

figure, ax = plt.subplots(figsize=(9, 4.8), layout="constrained")
wsn.plot_deployment(result, ax=ax)
figure.savefig("cameras.png")
