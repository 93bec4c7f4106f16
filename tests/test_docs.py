"""Runs the examples of the README and of every page under docs/.

Each page starts in an empty folder that holds a clone's problems/ and studies/. Its `python`
blocks share one namespace, its `sh` blocks run their `pymoo-wsn` lines, and a block opened with
`file=NAME` is saved under that name. Other blocks are not run.
"""

import re
import shlex
import shutil
import sys
from pathlib import Path
from types import ModuleType

import matplotlib
import pytest
from typer.testing import CliRunner

from pymoo_wsn.cli.app import app

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)(?: +file=(\S+))?[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?\)")
HEADING = re.compile(r"^#+ +(.*)$", re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run_commands(script):
    for line in script.replace("\\\n", " ").splitlines():
        if line.startswith("pymoo-wsn "):
            arguments = shlex.split(line, comments=True)[1:]
            outcome = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert outcome.exit_code == 0, f"{line}\n{outcome.output}"


def run_page(page, namespace):
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        indent, language, name, body = block.groups()
        body = re.sub(f"(?m)^{indent}", "", body)
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(body, encoding="utf-8")
        elif language == "python":
            # Blank lines in front make a traceback give the page's own line numbers.
            lines_before = text.count("\n", 0, block.start(4))
            exec(compile("\n" * lines_before + body, page, "exec"), namespace)
        elif language == "sh":
            run_commands(body)


@pytest.fixture
def namespace(tmp_path, monkeypatch):
    for folder in ("problems", "studies"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__py*"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    module = ModuleType("docs_page")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    matplotlib.use("agg")
    yield vars(module)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@each_page
def test_examples_run(page, namespace):
    run_page(page, namespace)


@pytest.mark.parametrize(
    ("block", "error"),
    [
        ("```python\n1 / 0\n```", ZeroDivisionError),
        ("- item\n\n  ```python\n  1 / 0\n  ```", ZeroDivisionError),
        ("```sh\npymoo-wsn list \\\n  --no-such-flag\n```", AssertionError),
    ],
)
def test_a_broken_example_is_caught(block, error, namespace, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```text\nnot run\n```\n\n{block}\n")
    with pytest.raises(error):
        run_page(page, namespace)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = HEADING.findall(prose(page))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def test_the_gallery_shows_every_script_with_its_picture():
    page = prose(ROOT / "docs" / "gallery.md")
    scripts = {script.stem for script in (ROOT / "docs" / "gallery").glob("*.py")}
    assert set(re.findall(r"(?m)^Script: .*\(gallery/(\w+)\.py\)$", page)) == scripts
    assert set(re.findall(r"\(gallery/(\w+)\.png\)", page)) == scripts


@each_page
def test_links_and_pictures_exist(page):
    for path, anchor in LINK.findall(re.sub(r"`[^`\n]*`", "", prose(page))):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor and target.suffix == ".md":
            assert anchor in anchors(target), f"{path}#{anchor}"
