"""Find the smallest radius at which seven equal discs cover a square."""

import matplotlib.pyplot as plt

import pymoo_wsn as wsn

square = wsn.Field.rectangle(100, 100)
found = wsn.smallest_radius(wsn.Scenario(square, wsn.Disc(1), new=7), evaluations=1500, seed=1)
print(f"A radius of {found.radius:.3f} m is enough. None below {found.lower_bound:.3f} m can be.")

figure, ax = plt.subplots(figsize=(7, 4.8), layout="constrained")
wsn.plot_deployment(wsn.Scenario(square, wsn.Disc(found.radius), new=7), found.x, ax)
ax.set_title(f"Seven discs of radius {found.radius:.3f} m")
figure.savefig("covering.png")
