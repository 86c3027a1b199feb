import ast
from graphlib import CycleError, TopologicalSorter

import pytest
from support import ROOT

from fepost.criteria.registry import BUILT_IN

LAYERS = [
    {"tensors"},
    {"mesh"},
    {"materials"},
    {"reliability"},
    {"readers"},
    {"loading"},
    {"model"},
    {"criteria"},
    {"weakest_link", "scatter", "interference", "life", "crack"},
    {"analyses"},
    {"output"},
    {"_api", "__init__"},
    {"cli", "paraview", "__main__"},
]
FRONTS = LAYERS[-1]
SOURCES = {
    path.relative_to(ROOT / "fepost"): ast.parse(path.read_text("utf-8")) for path in (ROOT / "fepost").rglob("*.py")
}


def layer(name):
    """Private helpers lie above all. A new package must be given its row."""
    rows = [row for row, names in enumerate(LAYERS) if name in names]
    return rows[0] if rows or not name.startswith("_") else -1


def package_of(path):
    return path.parts[0].removesuffix(".py")


def imports(kind):
    return [(path, node) for path, tree in SOURCES.items() for node in ast.walk(tree) if isinstance(node, kind)]


def test_imports_run_one_way():
    assert len(SOURCES) > 100
    upward = [
        f"{path} imports {node.module}"
        for path, node in imports(ast.ImportFrom)
        if node.level or node.module.split(".")[0] == "fepost"
        if (target := [*node.module.split("."), "__init__"][1]) != (own := package_of(path))
        if layer(target) > layer(own) or (layer(target) == layer(own) and layer(own) in range(len(LAYERS) - 2))
    ]
    assert upward == []


def imported_names(node, modules):
    """The modules that running this code may import, inside functions too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        names = (f"{node.module}.{alias.name}" for alias in node.names)
        yield from (name if name in modules else node.module for name in names)
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
    for child in node.orelse if is_for_types else ast.iter_child_nodes(node):
        yield from imported_names(child, modules)


def test_no_modules_import_each_other_in_a_circle():
    modules = {
        ".".join(["fepost", *path.with_suffix("").parts]).removesuffix(".__init__"): tree
        for path, tree in SOURCES.items()
    }
    # A task that is sent to a cluster's worker imports its own module there, which is no circle.
    needs = {name: (modules.keys() - {name}) & set(imported_names(tree, modules)) for name, tree in modules.items()}
    assert "fepost.readers.vtk.grids" in needs["fepost.readers.in_memory"]
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_no_module_takes_anothers_private_names():
    taken = [
        f"{path}: {alias.name}"
        for path, node in imports(ast.ImportFrom)
        for alias in node.names
        if node.module.startswith("fepost") and alias.name.startswith("_") and not alias.name.startswith("__")
    ]
    assert taken == []


@pytest.mark.parametrize("call", ["print", "sys.exit"])
def test_only_the_fronts_print_or_exit(call):
    callers = {
        package_of(path)
        for path, node in imports(ast.Call)
        if ast.unparse(node.func) == call and path.name != "worker.py"
    }
    assert "cli" in callers and callers <= FRONTS


def test_the_analyses_hold_no_kernel():
    users = {package_of(path) for path, node in imports(ast.ImportFrom) if node.module == "fepost._core.kernel"}
    users |= {package_of(path) for path, node in imports(ast.Import) if node.names[0].name == "numba"}
    assert "criteria" in users and "analyses" not in users


def names_compared(tree):
    """The texts that a comparison, a match or a test of a prefix holds."""
    for node in ast.walk(tree):
        is_prefix_test = isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("startswith", "endswith"))
        if is_prefix_test or isinstance(node, ast.Compare | ast.MatchValue):
            yield from (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))


def test_no_criterion_is_chosen_by_its_name_outside_the_criteria():
    assert "sines" in names_compared(ast.parse('ratio + (criterion != "sines")'))
    chosen = [
        f"{path}: {name}"
        for path, tree in SOURCES.items()
        for name in names_compared(tree)
        if package_of(path) != "criteria" and name in BUILT_IN
    ]
    assert chosen == []
