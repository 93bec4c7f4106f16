"""Draws the README's picture. Run it in this folder."""

import matplotlib.pyplot as plt

import pymoo_wsn as wsn

town = wsn.optimize_site("town-block", evaluations=4000, seed=1).pick(min_coverage=0.93)
hills = wsn.optimize_site("hills", evaluations=2500, seed=1)

figure, axes = plt.subplots(
    1, 3, figsize=(13, 3.7), layout="constrained", width_ratios=(1, 1.45, 1.5)
)
wsn.plot_front(town, ax=axes[0])
for ax, result in zip(axes[1:], (town, hills), strict=True):
    wsn.plot_deployment(result, ax=ax, legend=False).set_axis_off()
titles = "The front", "The chosen plan: robots go round buildings", "Another site: masts on hills"
for ax, title in zip(axes, titles, strict=True):
    ax.set_title(title, fontsize=14)
figure.savefig("overview.png", dpi=120)
