"""The docs and the layout keep their word."""

import ast
import doctest
import re
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import bsc
from bsc.cli import build_parser

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = [*MANUAL, ROOT / "CHANGELOG.md", *sorted((ROOT / "benchmarks").rglob("*.md"))]
LAYERS = """limits wording notebook_html replacing user_folders options errors
jit times reading database stream usual codes
blocks summary words detection changes explanation engine findings analysis live evaluation
demos figures export notebook ui commands cli __main__ __init__"""
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "bsc").rglob("*.py")
}


def read(path):
    return path.read_text(encoding="utf-8")


def test_the_examples_in_the_docs_run():
    page = str(ROOT / "docs" / "api.md")
    outcome = doctest.testfile(page, False, optionflags=doctest.ELLIPSIS, encoding="utf-8")
    assert outcome.attempted > 10
    assert outcome.failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(linked), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_paths_that_the_pages_mention_exist():
    paths = re.findall(
        r"`((?:bsc|tests|benchmarks|pages|\.ci)/[\w/.]*)`", "".join(map(read, PAGES))
    )
    built = {"bsc/_app/"}  # Only the wheel has it.
    assert [path for path in set(paths) - built if not (ROOT / path).exists()] == []


def test_every_public_name_and_flag_is_documented():
    docs = "".join(map(read, MANUAL))
    [commands] = build_parser()._subparsers._group_actions
    actions = [action for command in commands.choices.values() for action in command._actions]
    flags = {flag for action in actions for flag in action.option_strings} - {"-h"}
    assert [name for name in [*flags, *bsc.__all__] if name not in docs] == []
    assert all(getattr(bsc, name).__name__ == name for name in bsc.__all__)


def imported_modules(path):
    """Also those imported inside a function, or only for type checking."""
    for node in ast.walk(ast.parse(read(path))):
        if isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_only_up_the_layers():
    rank = {layer: place for place, layer in enumerate(LAYERS.split())}
    for path in MODULES.values():
        layer = path.relative_to(ROOT / "bsc").parts[0].removesuffix(".py")
        assert layer in rank, f"place {layer} in LAYERS and in docs/architecture.md"
        for module in imported_modules(path):
            package, _, rest = module.partition(".")
            assert package not in ("tests", "benchmarks"), path
            if package == "streamlit":
                assert layer in ("ui", "commands"), path
            if package == "bsc" and rest:
                assert rank[rest.partition(".")[0]] <= rank[layer], (path, module)


def test_no_modules_or_sibling_folders_import_each_other():
    imports = [(name, other) for name, path in MODULES.items() for other in imported_modules(path)]
    imports = [(name, other) for name, other in imports if other in MODULES and other != "bsc"]
    for depth in (3, None):
        ends = ([tuple(name.split("."))[:depth] for name in pair] for pair in imports)
        graph = nx.DiGraph((one, other) for one, other in ends if one != other)
        assert [each for each in nx.strongly_connected_components(graph) if len(each) > 1] == []


def test_a_class_name_has_one_meaning():
    """The public classes in `notebook/` are subclasses of those with their names."""
    names = Counter(
        node.name
        for module, path in MODULES.items()
        for node in ast.parse(read(path)).body
        if isinstance(node, ast.ClassDef) and not module.startswith("bsc.notebook.")
    )
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []
