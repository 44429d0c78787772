"""The manual's links lead somewhere, and its Python examples run."""

import re
from pathlib import Path

import pytest
from typer.main import get_command

import seisvitals
from seisvitals.cli.app import app
from seisvitals.pipeline.stages.history import write_history

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_examples(page, moved_mine, monkeypatch, capsys):
    monkeypatch.chdir(moved_mine)
    Path("mine").symlink_to(".")
    write_history(moved_mine / "results")
    for example in examples(page):
        exec(example, {})
        assert bool(capsys.readouterr().out.strip()) == ("print(" in example)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_take_the_options_that_the_pages_give_them(page):
    for line in re.findall(r"(?m)^    seisvitals (.*)", page.read_text().replace("\\\n", "")):
        command, words = get_command(app), line.partition("#")[0].split()
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        known = {name for parameter in command.params for name in parameter.opts}
        assert set(re.findall(r"(?<![\w-])--[a-z-]+", " ".join(words))) <= known


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_manual_and_the_package_name_the_whole_api():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in seisvitals.__all__:
        assert callable(getattr(seisvitals, name))
        assert f"`{name}" in manual
        assert name in seisvitals.__doc__
