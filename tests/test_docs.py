"""The manual's links lead somewhere, and its example recipe loads."""

import re
import tomllib
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from typer.testing import CliRunner

from analysis.recipes import load_recipe
from app.cli import cli
from app.manual.markup import read_page
from app.manual.pages import INDEX, Place, find
from app.manual.search import search

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]


@cache
def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)


def anchors(page):
    """As GitHub makes them from headings, with a number for each repeat."""
    headings = re.findall(r"^#+ +(.+)", prose(page), re.M)
    slugs = [re.sub(r"[^\w -]", "", text.strip().lower()).replace(" ", "-") for text in headings]
    repeats = (slugs[:place].count(slug) for place, slug in enumerate(slugs))
    return {f"{slug}-{n}" if n else slug for slug, n in zip(slugs, repeats, strict=True)}


def links(page):
    """The file and anchor of each relative link and image."""
    for address in re.findall(r"\]\(([^)\s]+)[^)]*\)", re.sub(r"`[^`]*`", "", prose(page))):
        url = urlsplit(address)
        if not url.scheme:
            yield (page.parent / unquote(url.path)).resolve() if url.path else page, url.fragment


def test_every_link_image_and_anchor_resolves():
    found = [(page, *link) for page in PAGES for link in links(page)]
    assert any(anchor for _, _, anchor in found)
    assert any(target.suffix == ".png" for _, target, _ in found)
    broken = [
        f"{page.relative_to(ROOT)}: {target.name}#{anchor}"
        for page, target, anchor in found
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_viewer_has_the_same_anchors_as_github():
    for page in PAGES:
        assert {section.place.anchor for section in read_page(page).sections} == anchors(page)


def test_the_wheel_takes_every_file_that_a_page_links_to():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    shipped = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert all(to == f"stresslab-manual/{name}" for name, to in shipped.items())
    targets = {target for page in PAGES for target, _ in links(page)}
    assert [
        t for t in targets if not t.is_file() or t.relative_to(ROOT).parts[0] not in shipped
    ] == []
    assert set((ROOT / "docs" / "images").iterdir()) <= targets


def test_the_index_lists_every_page():
    assert set(PAGES) - {target for target, _ in links(INDEX)} == {README, INDEX}


def test_search_puts_a_heading_before_a_mention_and_wants_every_word():
    assert search("SPARE journal")[0].place == find("faults#the-spare-journal")
    assert search("spare journal xylophone") == search(" ") == search("aseline") == []


@pytest.mark.parametrize("name", ["vmd", "recipes/vmd", "docs\\recipes\\VMD.md"])
def test_the_command_prints_a_page_by_any_of_its_names(name):
    assert find(name) == Place(ROOT / "docs" / "recipes" / "vmd.md")
    done = CliRunner().invoke(cli, ["manual", name, "--text"])
    assert done.exit_code == 0 and done.stdout.startswith("# The `vmd` recipe")


def test_the_command_names_the_nearest_page():
    done = CliRunner().invoke(cli, ["manual", "technican"])
    assert done.exit_code == 1 and "Did you mean 'technician'?" in done.stderr


def test_every_page_is_reachable_from_the_readme():
    unreached, waiting = set(PAGES) - {README}, [README]
    while waiting:
        reached = unreached & {target for target, _ in links(waiting.pop())}
        unreached -= reached
        waiting += reached
    assert unreached == set()


def test_the_example_recipe_loads_with_its_example_task(tmp_path):
    page = (ROOT / "docs" / "analysis.md").read_text(encoding="utf-8")
    file = tmp_path / "mine.yaml"
    file.write_text("".join(re.findall(r"```yaml\n(.*?)```", page, re.S)), encoding="utf-8")
    recipe = load_recipe(file)
    assert recipe.name == "mine"
    assert [task.name for task in recipe.tasks] == ["felt"]
