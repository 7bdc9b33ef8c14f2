"""Builds the docs site, with the README as its first page: make docs"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from somwidgets.progress import say

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SITE = ROOT / "build" / "site"
GALLERY = Path("docs/start/gallery.md")


def examples(markdown: str) -> list[str]:
    """The blocks of Python, but for those marked no-run."""
    return re.findall(r"^```python\n(.*?)^```", markdown, re.S | re.M)


def with_navigation(readme: str) -> str:
    """The sidebar follows the README's table of pages, in which a bold row starts a part."""
    table = readme.partition("\n## Documentation\n")[2]
    _, *parts = re.split(r"^\| \*\*(.+?)\*\* \|", table, flags=re.M)
    for caption, rows in zip(parts[::2], parts[1::2], strict=True):
        links = re.findall(r"\[([^]]+)\]\((docs/[^)#]+)\.md\)", rows)
        pages = "".join(f"{title} <{page}>\n" for title, page in links)
        readme += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}```\n"
    return readme


def with_live_links(gallery: str) -> str:
    """Each picture leads to the report that the code below it saves."""
    entry = r'(?P<picture>!\[.*?\))\n(?P<code>.*?save\("(?P<report>[^"]+)")'
    link = r'href="live/\g<report>"'
    button = f'<a class="live-report" {link}>Open the live report</a>'
    return re.sub(entry, rf"<a {link}>\g<picture></a>\n\n{button}\n\g<code>", gallery, flags=re.S)


def run_together(commands: list[list[str | Path]], folder: Path) -> None:
    """Run Python with each list of arguments. Only errors are printed."""
    processes = [
        subprocess.Popen([sys.executable, *one], cwd=folder, stdout=subprocess.DEVNULL)
        for one in commands
    ]
    exit_codes = [process.wait() for process in processes]
    if any(exit_codes):
        raise SystemExit("The site is incomplete. Mend what is reported above.")


def build(site: Path) -> None:
    """Any warning, such as of a broken link or a page that the README omits, is an error."""
    readme = (ROOT / "README.md").read_text("utf-8")
    gallery = (ROOT / GALLERY).read_text("utf-8")
    with tempfile.TemporaryDirectory() as temporary:
        source = Path(temporary, "source")
        for folder in ("docs", "notebooks"):
            shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns(".*"))
        shutil.copy(ROOT / "CITATION.cff", source)
        (source / "index.md").write_text(with_navigation(readme), "utf-8")
        (source / GALLERY).write_text(with_live_links(gallery), "utf-8")
        options = ["--quiet", "--fail-on-warning", "--conf-dir", HERE, "--doctree-dir", temporary]
        reports = site / GALLERY.parent / "live"
        reports.mkdir(parents=True)
        run_together(
            [["-m", "sphinx", *options, source, site], ["-c", "\n".join(examples(gallery))]],
            reports,
        )


if __name__ == "__main__":
    shutil.rmtree(SITE, ignore_errors=True)
    build(SITE)
    say(f"The docs, to open in any browser: {SITE / 'index.html'}")
