"""A study's tables as CSV, Markdown and LaTeX."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from pymoo_wsn.io.results.spreadsheet import csv_text
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.statistics import GROUP

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the \\ that ends a row, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
}
# An underscore inside a word, as in igd_plus, is no markup.
_MARKDOWN = re.compile(r"[\\`*|<>\[\]&$~#]|(?<![^\W_])_|_(?![^\W_])")


def table_files(result: StudyResult) -> dict[str, str]:
    """Each file's content by its name in the study's folder."""
    files = {
        f"{name}.csv": csv_text(getattr(result, name))
        for name in ("runs", "fronts", "trace", "normalisation", "weights")
    }
    for name in ("summary", "tests", "ranks"):
        table = getattr(result, name)
        parts = list(sections(table))
        files[f"tables/{name}.csv"] = csv_text(table)
        files[f"tables/{name}.md"] = "\n".join(
            f"## {_markdown_text(title)}\n\n{markdown(part)}" for title, part in parts
        )
        files[f"tables/{name}.tex"] = "\n".join(latex(part, title) for title, part in parts)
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
    heading, *rows = (" & ".join(row) + r" \\" for row in _cells(table, _latex_text))
    columns = "".join("r" if numeric else "l" for numeric in _numeric(table))
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{_latex_text(caption)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        *(r"\hline", heading, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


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


def _latex_text(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))
