"""Builds the manual into build/site. Any warning is an error.

The pages are copied to build/pages, where the gallery is run and the reference is written, so that
the Markdown in the repository needs no markup of Sphinx's.
"""

import re
import shutil
import sys
from pathlib import Path

import flags
import gallery
import reference
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PAGES, SITE = ROOT / "build" / "pages", ROOT / "build" / "site"

REMOTE = re.compile(r'<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)="((?:https?:)?//[^"]*)')

# A page that is missing here fails the build.
CONTENTS = {
    "Start": ["docs/walk-through", "docs/first-study", "docs/gallery", "docs/glossary"],
    "Model": ["docs/model", "docs/walls", "docs/terrain", "docs/demand", "docs/network"],
    "Planning": [
        "docs/command-line",
        "docs/input-files",
        "docs/scenario-files",
        "docs/results",
        "docs/figures",
    ],
    "Research": ["docs/front-tracer", "docs/algorithms", "docs/studies", "docs/extending"],
    "Papers": ["docs/papers/*"],
    "Reference": ["docs/api", "docs/flags", "docs/performance"],
    "Development": ["CONTRIBUTING", "docs/architecture"],
}


def copy_pages() -> None:
    shutil.copytree(ROOT / "docs", PAGES / "docs", ignore=shutil.ignore_patterns("sphinx"))
    shutil.copytree(ROOT / "studies" / "summary", PAGES / "studies" / "summary")
    shutil.copy(ROOT / "CONTRIBUTING.md", PAGES)
    # The studies' summaries are reached by links, and stay out of the menu.
    for page in (PAGES / "studies").rglob("*.md"):
        text = page.read_text(encoding="utf-8")
        title = "" if text.startswith("# ") else f"# Study: {page.parent.name}\n\n"
        page.write_text(f"---\norphan: true\n---\n{title}{text}", encoding="utf-8")


def write_front_page() -> None:
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    for caption, pages in CONTENTS.items():
        entries = "\n".join(pages)
        text += f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{entries}\n```\n"
    (PAGES / "index.md").write_text(text, encoding="utf-8")


def main() -> int:
    for folder in (PAGES, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    copy_pages()
    write_front_page()
    reference.write(PAGES / "docs")
    flags.write(PAGES / "docs")
    gallery.write(PAGES / "docs")
    options = ["-q", "-W", "--keep-going", "-c", HERE, "-d", PAGES / ".doctrees"]
    status = build_main([str(argument) for argument in (*options, PAGES, SITE)])
    for page in SITE.rglob("*.html"):
        if remote := REMOTE.search(page.read_text(encoding="utf-8")):
            sys.exit(f"{page} loads {remote[1]} from another host.")
    return status


if __name__ == "__main__":
    sys.exit(main())
