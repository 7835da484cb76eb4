"""Snapshots go into a view, and commands come out."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import monitor.ui

TREES = {p.stem: ast.parse(p.read_text(encoding="utf-8")) for p in Path(monitor.ui.__path__[0]).glob("*.py")}
OWNERS = {"app", "watcher", "navigator"}  # they make what is watched, and join views to it
ENGINES = {"Engine", "EngineThreads", "WearerSession", "Replay", "Supervisor", "Follower", "FitCheck"}


def nodes(kind):
    return [(name, node) for name, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, kind)]


def test_no_view_holds_or_reaches_into_an_engine():
    holders = {name for name, node in nodes(ast.alias) if node.name in ENGINES}
    assert holders - OWNERS == set() != holders
    assert [name for name, node in nodes(ast.Attribute) if node.attr in ("engine", "scorer", "player")] == []


def test_the_views_import_each_other_one_way():
    imports = {name: set() for name in TREES}
    for name, node in nodes(ast.ImportFrom):
        if node.module == "monitor.ui":
            imports[name] |= {alias.name for alias in node.names}
        elif node.module.startswith("monitor.ui."):
            imports[name].add(node.module.rpartition(".")[2])
    order = list(TopologicalSorter(imports).static_order())  # a cycle raises
    assert order.index("menus") < order.index("window")


def test_live_use_imports_nothing_heavy():
    script = "import sys, monitor.ui.window, monitor.runtime.personal_training; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    heavy = {"sklearn", "matplotlib", "pandas", "apprise", "mne", "torch", "dask", "ripser", "muselsl"}
    assert heavy & set(imported.stdout.split()) == set()
