"""The manual's links lead somewhere, and its Python examples run."""

import re
from pathlib import Path

import pytest

from seisvitals.stages.history import write_history

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@pytest.mark.parametrize("name", ["architecture", "outputs", "history"])
def test_examples(name, moved_mine, monkeypatch, capsys):
    monkeypatch.chdir(moved_mine)
    Path("mine").symlink_to(".")
    write_history(moved_mine / "results")
    page = (ROOT / "docs" / f"{name}.md").read_text()
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, {})
    assert "S0" in capsys.readouterr().out
