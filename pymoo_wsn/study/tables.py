"""A study's tables as CSV, Markdown and LaTeX."""

import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd

from pymoo_wsn.io.results.spreadsheet import csv_text
from pymoo_wsn.study import latex as tex
from pymoo_wsn.study.comparison import MARKS, Entry, Sheet, budget_words, sheets
from pymoo_wsn.study.outcome import CSV_FILES, Facts, Tables
from pymoo_wsn.study.statistics import ALL_PROBLEMS, GROUP

_HEADINGS = {
    "algorithm": "Algorithm",
    "runs": "Runs",
    "median": "Median",
    "q1": "$Q_1$",
    "q3": "$Q_3$",
    "mean": "Mean",
    "std": "SD",
    "against": "Against",
    "test": "Test",
    "p": "$p$",
    "p_holm": "$p$ (Holm)",
    "a12": "$A_{12}$",
    "better": "Better",
    "mean_rank": "Mean rank",
    "blocks": "Blocks",
    "friedman_p": "$p$ (Friedman)",
}
_CAPTIONS = {"summary": "summary over the seeds", "tests": "rank tests", "ranks": "mean ranks"}
# What fits on an A4 page; a longer or wider table is continued in another.
_PAGE_ROWS = 45
_PAGE_PROBLEMS = 15
_PAGE_ALGORITHMS = 4
# An underscore inside a word, as in igd_plus, is no markup.
_MARKDOWN = re.compile(r"[\\`*|<>\[\]&$~#]|(?<![^\W_])_|_(?![^\W_])")


def table_files(tables: Tables) -> dict[str, str]:
    """Each file's content by its name in the study's folder."""
    files = {file: csv_text(getattr(tables, name)) for name, file in CSV_FILES.items()}
    for name, kind in _CAPTIONS.items():
        table = getattr(tables, name)
        files[f"tables/{name}.md"] = "\n".join(
            f"## {_markdown_text(title)}\n\n{markdown(part)}" for title, part in sections(table)
        )
        files[f"tables/{name}.tex"] = "\n".join(
            latex(part.drop(columns=GROUP), f"{_caption(tables._facts, *key)}: {kind}.")
            for key, part in table.groupby(GROUP, sort=False)
        )
    compared = list(sheets(tables.comparison, tables._facts))
    files["tables/comparison.md"] = "\n".join(map(_sheet_markdown, compared))
    files["tables/comparison.tex"] = "\n".join(map(_sheet_latex, compared))
    return files


def sections(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The table's part for each problem, budget and measure, with a title."""
    for (problem, budget, measure), part in table.groupby(GROUP, sort=False):
        yield f"{problem}, {budget}: {measure}", part.drop(columns=GROUP)


def plain_text(table: pd.DataFrame) -> str:
    """Aligned columns, for a terminal."""
    rows = _cells(table, str)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    specs = [f"{'>' if n else '<'}{w}" for n, w in zip(_numeric(table), widths, strict=True)]
    return "".join(f"  {'  '.join(map(format, row, specs))}\n" for row in rows)


def markdown(table: pd.DataFrame) -> str:
    """A pipe table with the numbers to the right."""
    heading, *rows = _cells(table, _markdown_text)
    rule = ["---:" if numeric else "---" for numeric in _numeric(table)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, rule, *rows))


def latex(table: pd.DataFrame, caption: str) -> str:
    """A table that needs no LaTeX package."""
    heading = [_HEADINGS.get(name) or tex.text(name) for name in table]
    rows = [
        [
            tex.number(v, cell(v)) if isinstance(v, float) else tex.wrapped(cell(v), 24, "l")
            for v in row
        ]
        for row in table.itertuples(index=False)
    ]
    columns = "".join("r" if numeric else "l" for numeric in _numeric(table))
    return "\n".join(
        tex.table(
            tex.text(caption + " Continued." * bool(page)),
            columns,
            [tex.RULE, heading, tex.RULE, *part, tex.RULE],
        )
        for page, part in enumerate(_chunks(rows, _PAGE_ROWS))
    )


def cell(value: Any) -> str:
    """A value as a reader's table shows it; the CSV files keep every digit."""
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)


def _cells(table: pd.DataFrame, escaped: Callable[[str], str]) -> list[list[str]]:
    rows = [table.columns, *table.itertuples(index=False)]
    return [[escaped(cell(value)) for value in row] for row in rows]


def _numeric(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]


def _markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", text)


def _caption(facts: Facts, problem: str, budget: str, measure: str) -> str:
    quantity = facts.quantity(problem, measure)
    unit = "0 to 1" if quantity.is_share else quantity.unit
    where = "all problems" if problem == ALL_PROBLEMS else problem
    return f"{quantity.label}{f' ({unit})' if unit else ''} on {where}, {budget_words(budget)}"


def _chunks(items: Sequence[Any], size: int) -> list[Sequence[Any]]:
    """As few parts as hold at most `size` items each, of about equal length."""
    size = math.ceil(len(items) / math.ceil(len(items) / size)) if items else size
    return [items[start : start + size] for start in range(0, len(items), size)]


def _sheet_rows(
    entries: dict[str, Entry],
    algorithms: Sequence[str],
    text: Callable[[str], str],
    number: Callable[[float, str], str],
    bold: str,
) -> list[list[str]]:
    """The three rows of one problem. `bold` has %s in place of the text."""
    columns = [("Best", "Worst", text("Mean ± SD"))]
    for entry in map(entries.get, algorithms):
        if entry is None:
            columns.append(("", "", ""))
            continue
        mean = number(*entry.mean)
        if math.isfinite(entry.std[0]):
            mean += text(" ± ") + number(*entry.std)
        mean = f"{bold % mean if entry.winner else mean} {text(entry.mark)}".rstrip()
        columns.append((number(*entry.best), number(*entry.worst), mean))
    return [list(row) for row in zip(*columns, strict=True)]


def _sheet_markdown(sheet: Sheet) -> str:
    names = sheet.algorithms
    rows = [["Problem", "", *map(_markdown_text, names)], ["---"] * 2 + ["---:"] * len(names)]
    for problem, entries in sheet.entries.items():
        own = _sheet_rows(entries, names, str, lambda value, digits: digits, "**%s**")
        rows += [[_markdown_text(problem) if n == 0 else "", *row] for n, row in enumerate(own)]
    if sheet.totals:
        rows.append(["Total", "/".join(MARKS), *(sheet.totals.get(name, "") for name in names)])
    body = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"{_markdown_text(sheet.caption)}\n\n{body}"


def _sheet_latex(sheet: Sheet) -> str:
    tables: list[str] = []
    for names in _chunks(sheet.algorithms, _PAGE_ALGORITHMS):
        pages = _chunks(list(sheet.entries), _PAGE_PROBLEMS)
        for problems in pages:
            heading = ["Problem", "", *(tex.wrapped(name, 16) for name in names)]
            rows: list[Any] = [tex.RULE, heading, tex.RULE]
            for problem in problems:
                own = _sheet_rows(
                    sheet.entries[problem], names, tex.text, tex.number, r"\textbf{%s}"
                )
                # The label runs down the problem's three rows.
                first, second, *rest = [*textwrap.wrap(problem, 16), "", ""]
                label = (tex.text(first), tex.text(second), tex.wrapped(" ".join(rest), 16, "l"))
                rows += [*([line, *row] for line, row in zip(label, own, strict=True)), tex.RULE]
            if sheet.totals and problems is pages[-1]:
                totals = [sheet.totals.get(name, "") for name in names]
                rows += [["Total", tex.text("/".join(MARKS)), *totals], tex.RULE]
            caption = tex.text(sheet.caption + " Continued." * bool(tables))
            tables.append(tex.table(caption, "ll" + "c" * len(names), rows))
    return "\n".join(tables)
