"""The manual's links resolve, and its table of methods names only what exists. Nothing here needs a build."""

import re

import pytest
from helpers import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    pairs = re.findall(r'\]\(([^)\s]+)\)|src="([^"]+)"', prose(page))
    return [link for link in map("".join, pairs) if "://" not in link]


def names(cell):
    return re.findall(r"`([^`]+)`", cell)


def rows(text):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line.startswith("| ")]


def found_in(pattern, paths):
    return {match for path in paths for match in re.findall(pattern, path.read_text(), re.MULTILINE)}


@pytest.fixture
def methods():
    """The rows of the table, without its header and those that only title a group."""
    section = prose(DOCS / "methods.md").split("## The review's methods")[1].split("\n## ")[0]
    table = [row for row in rows(section)[1:] if row[0]]
    assert len(table) > 50
    return table


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_links_every_page():
    assert {f"docs/{page.name}" for page in DOCS.glob("*.md")} <= set(links(ROOT / "README.md"))


def test_the_source_names_only_pages_that_exist():
    patterns = ["src/**/*.?pp", "include/**/*.hpp", "python/**/*.py", "scripts/*.py", "examples/*.*"]
    sources = [path for pattern in patterns for path in ROOT.glob(pattern)]
    assert found_in(r"\bdocs/([\w-]+\.md)", sources) <= {page.name for page in PAGES}


def test_the_methods_have_their_parameters_and_values(methods):
    values = {}
    for section in prose(DOCS / "parameters.md").split("\n## ")[1:]:
        title = section.splitlines()[0].strip("[]")
        for key, default, choices, meaning in rows(section)[1:]:
            listed = re.findall(r"[\w-]+", meaning.partition("One of")[2])
            flags = ["true", "false"] if default in {"`true`", "`false`"} else []
            values[f"{title}.{names(key)[0]}"] = {*names(choices), *listed, *flags}
    for _, method, parameters, _ in methods:
        assert names(parameters) or parameters == "not built", method
        key = None
        for name in names(parameters):
            if "." in name:
                assert name in values, method
                key = name
            else:
                assert name in values[key], method


def test_the_methods_have_their_cases_and_tests(methods):
    known = found_in(r'^ +\{"([a-z-]+)",', [ROOT / "src" / "verify" / "verification.cpp"])
    known |= found_in(r"^def (test_\w+)", (ROOT / "tests" / "python").glob("test_*.py"))
    for suite, name in found_in(r"^TEST\w*\((\w+),\s+(\w+)", (ROOT / "tests").rglob("*.cpp")):
        known |= {suite, f"{suite}.{name}"}
    for _, method, parameters, checks in methods:
        assert names(checks) or checks == "none" or parameters == "not built", method
        assert set(names(checks)) <= known, method
