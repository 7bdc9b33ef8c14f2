"""Writes what the browser and editors must know of the Python declarations.

python -m tools.contract [--check]
"""

import inspect
import json
import sys
import textwrap
from pathlib import Path
from typing import Any, get_type_hints

from somwidgets import SOM
from somwidgets.widgets.explorer import Explorer
from somwidgets.widgets.layers import registry
from somwidgets.widgets.player import TrainingPlayer
from somwidgets.widgets.side_panel.steering import Progress
from somwidgets.widgets.view import LinkGroup, View, ViewSetup, option_methods
from somwidgets.widgets.views import SingleView
from tools.typescript import TypeScript, comment, field_comments

ROOT = Path(__file__).parents[1]
NOTICE = "Written by `make bundle` from the Python declarations. Do not edit."
#: Between them they have every trait.
VIEWS = (SingleView, TrainingPlayer, Explorer)


def _traits(**metadata: bool) -> dict[str, Any]:
    return dict(
        sorted({n: t for v in VIEWS for n, t in v.class_traits(**metadata).items()}.items())
    )


def _interface(name: str, about: str, lines: list[str]) -> str:
    return f"{comment(about)}export interface {name} {{\n{''.join(lines)}}}\n"


def contract() -> str:
    script = TypeScript()
    traits = []
    for name, trait in _traits(setting=True, sync=True).items():
        encode = trait.metadata.get("to_json")
        sent = get_type_hints(encode)["return"] if encode else trait.plain_type
        traits.append(f"{comment(trait.help, '  ')}  {name}: {script.of(sent)};\n")
    others = {View._error: str, View._group: dict[str, LinkGroup], Explorer._progress: Progress}
    for own, holds in others.items():
        traits.append(f"  {own.name}: {script.of(holds)};\n")
    feeds = [
        f"  {name[1:]}: {script.of(get_type_hints(feed.compute)['return'])};\n"
        for name, feed in _traits(feed=True).items()
    ]
    methods = dict.fromkeys(method for view in VIEWS for method in option_methods(view))
    parts = [ViewSetup, *(get_type_hints(method)["return"] for method in methods)]
    setup = " & ".join(sorted(map(script.of, parts)))
    return "\n".join(
        [
            'import type { Bytes, Numbers } from "../state/wire";\n',
            f"export type LayerName = {' | '.join(map(json.dumps, registry.SPECS))};\n",
            f"export type Setup = {setup};\n",
            _interface("Traits", "The traits of all views, as the browser gets them.", traits),
            _interface("Feeds", "The data of each feed.", feeds),
            *script.interfaces(),
        ]
    )


def look() -> str:
    blocks = []
    for path, module in registry.MODULES.items():
        if hasattr(module, "Look") and module.Look.__module__ == module.__name__:
            notes = field_comments(module.Look)
            lines = (
                f"{comment(notes.get(name), '    ')}    {name}: {json.dumps(value)},\n"
                for name, value in vars(module.Look).items()
                if name[0] != "_"
            )
            blocks.append(f"  {path.rpartition('.')[2]}: {{\n{''.join(lines)}  }},\n")
    about = comment("Each layer's sizes, opacities and thresholds, which the figures read too.")
    return f"{about}export const look = {{\n{''.join(blocks)}}} as const;\n"


def layers() -> str:
    imports, entries = [], []
    for name, spec in registry.SPECS.items():
        first, *rest = name.split("_")
        export = first + "".join(map(str.title, rest))
        path = registry.MODULE_OF[name].replace(".", "/")
        imports.append(f'import {{ {export} }} from "../layers/{path}";\n')
        entries.append(f'  {{ name: "{name}", always: {json.dumps(spec.always)}, ...{export} }},\n')
    return (
        f'{"".join(imports)}import type {{ StackedLayer }} from "../view/layer";\n\n'
        f"{comment('From the bottom of the stack to the top.')}"
        f"export const LAYERS: StackedLayer[] = [\n{''.join(entries)}];\n"
    )


def _annotation(hint: Any) -> str:
    return inspect.formatannotation(hint).replace("'", '"').replace("typing.", "")


def _typed_dict(name: str, base: str, fields: dict[str, tuple[Any, str]]) -> str:
    lines = [f"class {name}({base}, total=False):"]
    for field, (hint, about) in sorted(fields.items()):
        lines.append(f"    {field}: {_annotation(hint)}")
        if about:
            lines.append(f'    """{textwrap.fill(about, 88, subsequent_indent="    ")}\n    """')
    return "\n".join(lines) + "\n"


def settings() -> str:
    def own(view: Any, base: Any = None) -> dict[str, tuple[Any, str]]:
        return {
            name: (trait.accepted_type, trait.help)
            for name, trait in view.class_traits(setting=True).items()
            if name[0] != "_" and not hasattr(base, name)
        }

    layout = {"layout": (Any, "")}
    training = {name: (hint, "") for name, hint in get_type_hints(SOM.__init__).items()}
    options = training | own(Explorer) | layout
    # explore has arguments of its own by these names.
    for name in ("return", "shape", "features"):
        del options[name]
    return "\n\n".join(
        [
            "from typing import Any, Literal, TypedDict\n",
            _typed_dict("ViewSettings", "TypedDict", own(View) | layout),
            _typed_dict("SingleViewSettings", "ViewSettings", own(SingleView, View)),
            _typed_dict("ExplorerSettings", "ViewSettings", own(Explorer, View)),
            _typed_dict("PlayerSettings", "ExplorerSettings", own(TrainingPlayer, Explorer)),
            _typed_dict("ExploreOptions", "TypedDict", options),
        ]
    )


def all_layers() -> str:
    imports = "".join(f"from {one.__module__} import {one.__name__}\n" for one in registry.MIXINS)
    bases = "".join(f"    {one.__name__},\n" for one in registry.MIXINS)
    about = "What layers/registry.py builds, written out for editors and type checkers."
    return f'{imports}\n\nclass AllLayers(\n{bases}):\n    """{about}"""\n'


FILES = {
    "js/src/generated/contract.ts": contract,
    "js/src/generated/layers.ts": layers,
    "js/src/generated/look.ts": look,
    "somwidgets/widgets/generated/all_layers.py": all_layers,
    "somwidgets/widgets/generated/settings.py": settings,
}


def main(arguments: list[str]) -> int:
    stale = []
    for name, write in FILES.items():
        path, text = ROOT / name, f"{'//' if name.endswith('.ts') else '#'} {NOTICE}\n{write()}"
        if "--check" not in arguments:
            path.write_text(text, encoding="utf-8")
        elif not path.exists() or path.read_text(encoding="utf-8") != text:
            stale.append(name)
            print(f"{name} is stale. Run: make bundle", file=sys.stderr)
    return int(bool(stale))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
