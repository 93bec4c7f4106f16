"""Gives each name of docs/api.md a page, which autodoc fills from its docstrings."""

import inspect
import re
from pathlib import Path

import pymoo_wsn as wsn

ROW = re.compile(r"^\| (`\w+`(?:, `\w+`)*) \|(.*)$", re.MULTILINE)
NAME = re.compile(r"`(\w+)`")
METHOD = re.compile(r"`(\w+)\(\)`")


def page_of(name: str, methods: list[str]) -> str:
    """Only the methods that the index names are public."""
    is_class = inspect.isclass(getattr(wsn, name))
    lines = [name, "=" * len(name), "", ".. currentmodule:: pymoo_wsn", ""]
    signature = "()" if name == "Result" else ""  # Only the package makes one.
    lines += [f".. auto{'class' if is_class else 'function'}:: {name}{signature}"]
    for method in methods:
        lines += ["", f"   .. automethod:: {method}"]
    return "\n".join(lines) + "\n"


def write(docs: Path) -> None:
    (docs / "api").mkdir()
    entries = []

    def link(row: re.Match[str]) -> str:
        for name in NAME.findall(row[1]):
            text = page_of(name, METHOD.findall(row[2]))
            (docs / "api" / f"{name}.rst").write_text(text, encoding="utf-8")
            entries.append(f"api/{name}\n")
        return "| " + NAME.sub(r"[`\1`](api/\1.rst)", row[1]) + " |" + row[2]

    index = docs / "api.md"
    text = ROW.sub(link, index.read_text(encoding="utf-8"))
    menu = "".join(sorted(entries, key=str.lower))
    index.write_text(f"{text}\n```{{toctree}}\n:hidden:\n\n{menu}```\n", encoding="utf-8")
