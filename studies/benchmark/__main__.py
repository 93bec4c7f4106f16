"""``python -m studies.benchmark [TABLE ...]`` measures tables and puts them in the docs."""

import argparse
import re
from pathlib import Path

import pandas as pd

from studies.benchmark import (
    hard_cases,
    hunt,
    kernels,
    large_study,
    network,
    own_terms,
    quality,
    race,
    scale,
    selection,
    terrain,
    travel,
    waiting,
    walls,
)

PAGE = Path(__file__).parents[2] / "docs" / "performance.md"
TABLES = {
    "kernels": kernels.table,
    "evaluations": scale.evaluation_table,
    "fronts": scale.front_table,
    "relocation": quality.relocation_table,
    "placement": quality.placement_table,
    "energy": quality.energy_table,
    "own-objective": own_terms.table,
    "sight": walls.evaluation_table,
    "walls": walls.quality_table,
    "lifetime-cost": network.evaluation_table,
    "lifetime": network.quality_table,
    "travel": travel.table,
    "viewshed": terrain.viewshed_table,
    "terrain": terrain.quality_table,
    "terrain-tile": terrain.tile_table,
    "race": race.table,
    "hunt": hunt.table,
    "hard-cases": hard_cases.table,
    "papers": waiting.paper_table,
    "start-up": waiting.start_up_table,
    "sites": selection.proof_table,
    "many-sites": selection.large_table,
    "large-study": large_study.table,
}


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--print-only", action="store_true", help="leave the docs as they are")
    arguments = parser.parse_args()
    for name in set(arguments.tables) - set(TABLES):
        parser.error(f"unknown table {name!r}; choose from {', '.join(TABLES)}")
    for name in arguments.tables or TABLES:
        text = markdown(TABLES[name]())
        print(f"{name}\n\n{text}", flush=True)
        if not arguments.print_only:
            before, _, after = re.split(f"<!-- /?{name} -->\n", PAGE.read_text("utf-8"))
            PAGE.write_text(f"{before}<!-- {name} -->\n{text}<!-- /{name} -->\n{after}", "utf-8")


if __name__ == "__main__":
    main()
