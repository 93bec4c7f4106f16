"""Writes the page of flags from the commands themselves."""

import re
from pathlib import Path

import typer

from pymoo_wsn.cli.app import app


def plain(text: str) -> str:
    """Keeps Markdown from joining the dashes of a flag or ending a cell at a bar."""
    return re.sub(r"--[\w-]+", r"`\g<0>`", text).replace("|", r"\|")


def write(docs: Path) -> None:
    lines = ["# Flags", "", "`pymoo-wsn COMMAND --help` prints the same text."]
    lines += ["[Command line](command-line.md) explains what the commands do."]
    for name, command in typer.main.get_command(app).commands.items():
        lines += ["", f"## pymoo-wsn {name}", "", command.help]
        for heading, records in command.sections(typer.Context(command)).items():
            lines += ["", f"| {heading} | Meaning |", "|---|---|"]
            for flag, meaning in records:
                lines += ["| `" + flag.replace("|", r"\|") + f"` | {plain(meaning)} |"]
    (docs / "flags.md").write_text("\n".join(lines) + "\n", encoding="utf-8")
