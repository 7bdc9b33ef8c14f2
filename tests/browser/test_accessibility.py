from pathlib import Path

import pytest

from tests.browser.user import Picture

AXE = Path(__file__).parents[2] / "js" / "node_modules" / "axe-core" / "axe.min.js"
OPEN = "selection=range(60), opened=3, isolated='setosa', cuts=[[0, 1]]"
PANELS = ["gradient_field", "planes", "conn", "sky"]


def serious_faults(root):
    return root.evaluate(
        """async (root) => (await axe.run(root, { resultTypes: ["violations"] })).violations
            .filter(({ impact }) => impact === "serious" || impact === "critical")
            .flatMap(({ nodes }) => nodes.map((node) => [node.html, node.failureSummary]))"""
    )


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious(nb, theme):
    if not AXE.exists():
        pytest.skip("axe-core is not installed: run make test, or npm ci in js/")
    nb.page.evaluate(f"() => {{ const define = undefined; {AXE.read_text(encoding='utf-8')}\n}}")
    nb.set_theme(theme)
    try:
        for made in [
            f"sw.explore(iris, 'species', {OPEN}, panels={PANELS})",
            "sw.SkyView(m, search='set', isolated='setosa', size_by='sepal width (cm)', k=3)",
            "sw.TrainingPlayer(sw.SOM((3, 4), epochs=2), iris, mode='sequential', frame=1)",
        ]:
            root = nb.show(made)
            for tab in root.get_by_role("tab").all():
                tab.click()
                assert serious_faults(root) == []
            for panel in range(root.locator(".sw-panel").count()):
                Picture(root, panel).open_drawer()
                assert serious_faults(root) == []
                nb.page.keyboard.press("Escape")
            root.locator("button[name=copy]").click()
            root.locator("button[name=draw], button[name=lasso]").locator(
                "visible=true"
            ).last.click()
            assert serious_faults(root) == []
            nb.clear()
    finally:
        nb.set_theme("light")
