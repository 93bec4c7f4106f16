"""The least radius at which n discs cover a regular polygon: ours beside 166 published ones.

``python -m studies.records`` searches again, and rewrites summary/records/. The published radii
are read from that summary's own table, and a stored covering gives way only to a better one.
"""

import io
import json
import math
import sys
from functools import partial

import numpy as np
import pandas as pd
import shapely
from pymoo.optimize import minimize
from scipy.spatial import Delaunay, cKDTree

import pymoo_wsn as wsn
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.study.tables import markdown
from studies.refresh import HERE, write_summary

SUMMARY = HERE / "summary" / "records"
RATIOS = (1.002, 1.0001, 0.998)
EVALUATIONS = 6000  # for each of `smallest_radius`'s searches
UNCOVERED = 1e-8  # the area that a published covering may leave
SAME = 2e-4  # of the radius, which that area can hide
IMPROVED = 1e-5  # of the radius


def polygon(sides: int, unit: str) -> shapely.Polygon:
    """The regular polygon whose side or circumradius is 1, with a corner on the positive x axis."""
    radius = 1 if unit == "circumradius" else 0.5 / math.sin(math.pi / sides)
    turns = math.tau * np.arange(sides) / sides
    return shapely.Polygon(radius * np.column_stack([np.cos(turns), np.sin(turns)]))


def farthest_distance(convex: shapely.Polygon, centres: Floats) -> float:
    """The covering radius by a method that shares nothing with the package's.

    The farthest point is a corner, a Voronoi vertex, or an edge's crossing with a bisector.
    """
    corners = shapely.get_coordinates(convex)
    points = [corners]
    a, b = (centres[index] for index in np.triu_indices(len(centres), 1))
    for start, along in zip(corners, np.diff(corners, axis=0), strict=False):
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = (((a + b) / 2 - start) * (b - a)).sum(axis=1) / ((b - a) @ along)
        points.append(start + shares[(shares >= 0) & (shares <= 1), None] * along)
    if len(centres) > 3:
        triangles = centres[Delaunay(centres, qhull_options="QJ").simplices]
    else:
        triangles = centres[None][: len(centres) // 3]
    legs = triangles[:, 1:] - triangles[:, :1]
    solid = np.abs(np.linalg.det(legs)) > 1e-14 if len(legs) and legs.shape[1] == 2 else []
    if np.any(solid):
        legs, halves = legs[solid], (legs[solid] ** 2).sum(axis=2, keepdims=True) / 2
        vertices = triangles[solid, 0] + np.linalg.solve(legs, halves)[..., 0]
        points.append(vertices[shapely.intersects_xy(convex, *vertices.T)])
    return float(cKDTree(centres).query(np.vstack(points))[0].max())


def searched(sides: int, unit: str, discs: int, published: float) -> tuple[dict[str, bool], Floats]:
    """Whether default runs cover at each ratio, and the centres that need the least radius."""
    area = polygon(sides, unit)

    def scenario(ratio: float) -> wsn.Scenario:
        return wsn.Scenario(wsn.Field(area), wsn.Disc(ratio * published), new=discs)

    layouts = [wsn.smallest_radius(scenario(1), evaluations=EVALUATIONS, seed=1).x]
    covered = {}
    for ratio in RATIOS:
        res = minimize(wsn.DeploymentProblem(scenario(ratio)), wsn.FrontTracer(), seed=1)
        layouts.append(res.X)
        if ratio < 1:  # An improvement must leave nothing at all.
            is_covered = farthest_distance(area, res.X.reshape(-1, 2)) < published * (1 - 1e-3)
            covered[f"covers at {ratio}"] = bool(res.F[0] == 0 and is_covered)
        else:
            covered[f"covers at {ratio}"] = bool(res.F[0] * area.area <= UNCOVERED)
    centres = [x.reshape(-1, 2).round(10) for x in layouts]
    return covered, min(centres, key=lambda points: farthest_distance(area, points))


def main() -> None:
    table = pd.read_csv(SUMMARY / "radii.csv")[["sides", "unit", "discs", "published"]]
    rows, stored, earlier = [], {}, json.loads((SUMMARY / "centres.json").read_text())
    for done, (sides, unit, discs, published) in enumerate(table.itertuples(index=False), 1):
        covered, centres = searched(sides, unit, discs, published)
        key, needed = f"{sides} {unit} {discs}", partial(farthest_distance, polygon(sides, unit))
        centres = min(np.array(earlier.get(key, centres)), centres, key=needed)
        ours = math.ceil(1e9 * needed(centres)) / 1e9
        rows.append({"ours": ours, "ratio": round(ours / published, 5), **covered})
        if ours < published * (1 - IMPROVED):
            stored[key] = centres.tolist()
        print(f"\rrecords: {done}/{len(table)}", end="", file=sys.stderr)
    table = table.join(pd.DataFrame(rows))
    ratios = table["ours"] / table["published"]
    counts = {
        "smaller, with its centres stored": len(stored),
        f"equal within {SAME:.2%}": int((ratios < 1 + SAME).sum()) - len(stored),
        "larger": int((ratios >= 1 + SAME).sum()),
    }
    found = pd.DataFrame(counts.items(), columns=["Our least radius is", "Records"])
    default = pd.DataFrame(
        [(ratio, int(table[f"covers at {ratio}"].sum())) for ratio in RATIOS],
        columns=["Radius over the published one", "Covered by a default run"],
    ).astype({"Radius over the published one": str})
    text = _INTRODUCTION.format(evaluations=EVALUATIONS, best=ratios.min(), worst=ratios.max())
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in stored.items())
    csv = io.StringIO()
    table.to_csv(csv, index=False)
    write_summary(
        "records",
        {
            "README.md": f"{text}\n{markdown(found)}\n{markdown(default)}",
            "radii.csv": csv.getvalue(),
            "centres.json": f"{{\n{lines}\n}}\n",
        },
    )


_INTRODUCTION = """# Coverings of regular polygons

`radii.csv` has 166 smallest radii at which n discs cover a regular polygon. The published figures
are those that Birgin, Gardenghi and Laurain give with their program `bglcovering`. Their coverings
may leave an area of 1e-8, so a published radius can be slightly too small. `unit` says whether the
polygon's side or its circumradius is 1.

`python -m studies.records` finds ours. Each is the best of `smallest_radius`, with {evaluations:,}
evaluations for each search, of three default runs of FrontTracer under seed 1, and of the covering
that was stored before. It is then measured again as the distance to the farthest Voronoi vertex,
edge point or corner, by code that the package does not use.
Ours run from {best:.4f} to {worst:.4f} times the published radius.
`centres.json` has the centres of every improvement, in a polygon around the origin with a corner on
the positive x axis, and a test checks each of them.

The second table counts only the default runs. A run at a ratio above 1 may leave the same area
as the published coverings. A run below 1 must leave none.
"""

if __name__ == "__main__":
    main()
