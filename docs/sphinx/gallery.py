"""Runs the gallery's scripts, and shows each one's code and new picture on the gallery page."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

SCRIPT = re.compile(r"^Script: \[.*\]\((gallery/\w+\.py)\)$", re.MULTILINE)


def run(script: Path) -> str:
    """Replaces the picture beside the script, and returns what the script printed."""
    picture = script.with_suffix(".png")
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output(
            [sys.executable, script], cwd=folder, env=os.environ | {"MPLBACKEND": "agg"}, text=True
        )
        picture.write_bytes((Path(folder) / picture.name).read_bytes())
    return printed


def write(docs: Path) -> None:
    def show(link: re.Match[str]) -> str:
        printed = run(docs / link[1])
        output = f"\n\n```text\n{printed}```" if printed else ""
        return f"{link[0]}\n\n```{{literalinclude}} {link[1]}\n```{output}"

    page = docs / "gallery.md"
    page.write_text(SCRIPT.sub(show, page.read_text(encoding="utf-8")), encoding="utf-8")
