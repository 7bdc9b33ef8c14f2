import ast
import inspect
import pydoc
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from types import ModuleType

import pytest
import traitlets

import somwidgets as sw
from somwidgets.widgets.layers import registry
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.layers.rows.stars import StarsLayer
from somwidgets.widgets.state.feeds import Feed
from somwidgets.widgets.view import View
from tools import contract

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "somwidgets"
MOST_FILES = 15
#: A part may import from itself and from the levels before its own.
LEVELS = [
    "checks limits progress",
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
    ("core/prediction/estimators.py", "save", "io.maps"),
    ("widgets/view.py", "plot", "export"),
    ("widgets/view.py", "save", "export"),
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
    code = "import sys; from somwidgets import SOM, charts, cluster, datasets, load, sweep; "
    code += "print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "somwidgets" in loaded.stdout.split()
    assert {"bqplot", "matplotlib", "dask", "distributed", "openpyxl", "IPython"}.isdisjoint(
        loaded.stdout.split()
    )


def test_the_commands_help_loads_not_even_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "somwidgets", "map", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "kmeans" in done.stdout
    assert "somwidgets.cli" in done.stderr
    assert "numpy" not in done.stderr


def test_an_old_pickle_and_the_subpackages_need_no_earlier_import():
    path = ROOT / "tests/released/fixtures/ceca33b/clustering.pickle"
    code = (
        f"import pickle; pickle.load(open({str(path)!r}, 'rb')).samples; "
        "import somwidgets as sw; sw.datasets.iris, sw.charts.__all__"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_no_folder_is_crowded():
    tops = ["somwidgets", "tests", "docs", "benchmarks", "notebooks", "tools", "js/src", "js/tests"]
    files = (file for top in tops for file in (ROOT / top).rglob("*") if file.is_file())
    counts = Counter(file.parent for file in files if file.suffix != ".pyc")
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def borrowed_private_names(source):
    """The uses of underscored names that this module does not define, except through self."""
    nodes = list(ast.walk(ast.parse(source)))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    inherited = [one for one in attributes if ast.unparse(one.value) in ("self", "cls", "super()")]
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    own |= {one.attr for one in inherited if isinstance(one.ctx, ast.Store)}
    used = [one.attr for one in attributes if one not in inherited and one.attr not in own]
    used += [a.name for node in nodes if isinstance(node, ast.ImportFrom) for a in node.names]
    return [name for name in used if name.startswith("_") and not name.endswith("_")]


def test_borrowed_names_are_told_from_a_modules_own():
    source = "from a import _b\nclass C:\n def _d(self, e): self._f = e._f, e._d, e._g, self._h"
    assert sorted(borrowed_private_names(source)) == ["_b", "_g"]


def test_modules_seldom_use_each_others_private_names():
    borrowed = {
        file.relative_to(PACKAGE).as_posix(): borrowed_private_names(file.read_text("utf-8"))
        for file in PACKAGE.rglob("*.py")
    }
    assert sum(map(len, borrowed.values())) < 30, {k: v for k, v in borrowed.items() if v}


def feeds_read(source):
    """Only a call that fetches a feed's data counts: not a comment, a trait or a `needs` list."""
    code = re.sub(r"/\*.*?\*/|//[^\n]*", "", source, flags=re.DOTALL)
    return set(re.findall(r'\.(?:feed|latest|variants)\("(\w+)"', code))


def test_only_reading_a_feed_counts_as_reading_it():
    source = 'needs: ["a"]; get("b"); shows("c"); /* x.feed("d") */ x.latest("e") // x.feed("f")'
    assert feeds_read(source) == {"e"}


def test_each_feed_is_read_in_the_browser():
    read = set().union(*(feeds_read(f.read_text("utf-8")) for f in ROOT.glob("js/src/**/*.ts")))
    assert read == {name[1:] for view in VIEWS for name in view.class_trait_names(feed=True)}


@pytest.mark.parametrize("path", registry.MODULES)
def test_a_layer_states_which_settings_of_others_it_reads(path):
    module = registry.MODULES[path]
    mixins = registry.mixins_in(module)
    assert all(mixin.__bases__ == (Layer,) for mixin in mixins)
    source = inspect.getsource(module)
    read = set(re.findall(r'(?:\bview\.|\bself\.|panel\.get\("|\bpanel\.)(\w+)', source))
    members = {name: one for mixin in mixins for name, one in vars(mixin).items()}
    read |= {name for one in members.values() if isinstance(one, Feed) for name in one.params}
    foreign = read.intersection(View.class_trait_names(setting=True)) - members.keys()
    assert foreign == set(getattr(module, "NEEDS", ()))


def test_a_layer_cannot_take_a_name_that_another_has():
    module = ModuleType(__name__)
    module.Rival = type("Rival", (Layer,), {"spread": traitlets.Int(), "__module__": __name__})
    with pytest.raises(TypeError, match="and rival both have the trait spread"):
        registry.check_distinct(registry.MODULES | {"rival": module})


def test_the_panel_knows_no_layer():
    sources = [*ROOT.glob("js/src/view/*.ts"), *ROOT.glob("js/src/state/*.ts")]
    assert [f.name for f in sources if re.search(r'/layers["/]', f.read_text("utf-8"))] == []


def test_stale_generated_files_are_noticed(tmp_path, monkeypatch, capsys):
    for name in contract.FILES:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    monkeypatch.setattr(contract, "ROOT", tmp_path)
    assert (contract.main([]), contract.main(["--check"])) == (0, 0)
    monkeypatch.setitem(StarsLayer.repel.metadata, "sync", False)
    assert contract.main(["--check"]) == 1
    assert "contract.ts is stale" in capsys.readouterr().err


@pytest.mark.parametrize("maker", [*VIEWS, sw.explore])
def test_the_signature_lists_every_setting_for_completion(maker):
    view = maker if maker in VIEWS else sw.Explorer
    settings = {name for name in view.class_trait_names(setting=True) if name[0] != "_"}
    assert (
        settings <= inspect.signature(maker.__init__ if maker is view else maker).parameters.keys()
    )


@pytest.mark.filterwarnings("ignore:Widget.* is deprecated")
@pytest.mark.parametrize("view", VIEWS)
def test_help_gives_every_traits_type_and_meaning(view):
    text = pydoc.render_doc(view, renderer=pydoc.plaintext)
    for name in view.class_trait_names(setting=True):
        assert name[0] == "_" or re.search(rf"^ \|  {name} : \S.*\n \|      \S", text, re.M), name
