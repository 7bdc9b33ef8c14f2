import ast
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import pytest

import somwidgets as sw
from somwidgets.widgets.panels import PRESETS
from somwidgets.widgets.view import LAYER_NAMES, View

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "somwidgets"
#: A part may import from itself and from the levels before its own.
LEVELS = [
    "checks limits",
    "parallel core.grid",
    "io",
    "data",
    "core",
    "analysis io.maps datasets",
    "automatic old_pickles",
    "widgets",
    "charts export",
    "commands",
    "cli",
    "__main__",
]
LEVEL_OF = {part: level for level, parts in enumerate(LEVELS) for part in parts.split()}
#: Methods that are a short way to a later part, which they import only when called.
SHORTCUTS = {
    ("core/som.py", "save", "io.maps"),
    ("core/som.py", "from_model", "io.maps"),
    ("widgets/view.py", "plot", "export"),
    ("widgets/view.py", "save", "export"),
    ("widgets/view.py", "_ipython_display_", "export"),
    ("widgets/view.py", "_repr_mimebundle_", "export"),
}
VIEWS = [
    view
    for view in (getattr(sw, name) for name in sw.__all__)
    if isinstance(view, type) and issubclass(view, View)
]


def part_of(module):
    """The part that a dotted name within the package belongs to."""
    steps = module.split(".")
    return ".".join(steps[:2]) if ".".join(steps[:2]) in LEVEL_OF else steps[0]


def imported_parts(node, function=None):
    """(the function that imports, or None; the part of the package that it imports)."""
    if isinstance(node, ast.ImportFrom):
        assert not node.level, "Imports are absolute."
    if isinstance(node, ast.Import | ast.ImportFrom):
        stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        for package, _, rest in ((stem + alias.name).partition(".") for alias in node.names):
            if package == "somwidgets" and rest != "__version__":
                yield function, part_of(rest)
    for child in ast.iter_child_nodes(node):
        yield from imported_parts(
            child, node.name if isinstance(node, ast.FunctionDef) else function
        )


def test_imports_run_one_way():
    against = set()
    for file in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        path = file.relative_to(PACKAGE)
        own = part_of(".".join(path.with_suffix("").parts))
        for function, part in imported_parts(ast.parse(file.read_text(encoding="utf-8"))):
            if part != own and LEVEL_OF.get(part, len(LEVELS) + 1) >= LEVEL_OF[own]:
                against.add((path.as_posix(), function, part))
    assert against - SHORTCUTS == set()


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, somwidgets; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "somwidgets" in loaded.stdout.split()
    assert {"bqplot", "matplotlib", "dask", "distributed", "openpyxl", "IPython"}.isdisjoint(
        loaded.stdout.split()
    )


def test_each_layer_has_its_twin_in_the_browser():
    index = (ROOT / "js/src/layers/index.ts").read_text(encoding="utf-8")
    drawn = re.search(r"LAYERS: .*? = \{(.*?)\}", index, re.DOTALL)[1]
    named = {*LAYER_NAMES, *(layer for preset in PRESETS.values() for layer in preset.layers)}
    assert named - set(re.findall(r"\w+", drawn)) == set()


def test_each_feed_is_read_in_the_browser():
    source = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("js/src/**/*.ts"))
    feeds = {name[1:] for view in VIEWS for name in view.class_trait_names(feed=True)}
    assert {feed for feed in feeds if f'"{feed}"' not in source} == set()


@pytest.mark.filterwarnings("ignore:Widget.* is deprecated")
@pytest.mark.parametrize("view", VIEWS)
def test_help_gives_every_traits_type_and_meaning(view):
    text = pydoc.render_doc(view, renderer=pydoc.plaintext)
    for name in view.class_trait_names(setting=True):
        assert name[0] == "_" or re.search(rf"^ \|  {name} : \S.*\n \|      \S", text, re.M), name
