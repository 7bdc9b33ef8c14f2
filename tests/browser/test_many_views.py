from playwright.sync_api import expect

from tests.browser.lab import eventually, next_frame, wait_until_painted
from tests.browser.user import Picture, slide

THIRTY = """
rows = np.random.default_rng(0).normal(size=(20_000, 4))
large = sw.SOM((12, 16), epochs=2).fit(rows).map(rows)
kinds = [sw.GradientFieldView, sw.ConnView, sw.SkyView, sw.BorderLineView, sw.HeatmapView]
views = [kind(large, height=120) for kind in kinds * 6]
alive = [weakref.ref(one) for one in (*views, large)]
box = ipywidgets.VBox(views)
display(box)"""
COUNT_DRAWINGS = """() => {
    const prototype = CanvasRenderingContext2D.prototype;
    const draw = prototype.drawImage;
    window.drawnOn = new Set();
    window.stopCounting = () => { prototype.drawImage = draw; drawnOn.clear(); };
    prototype.drawImage = function (...given) {
        if (this.canvas.isConnected) drawnOn.add(this.canvas);
        return draw.apply(this, given);
    };
}"""


def test_thirty_views_draw_only_when_used_and_are_freed_when_closed(nb):
    session = nb.page.context.new_cdp_session(nb.page)

    def array_bytes():
        session.send("HeapProfiler.collectGarbage")
        return session.send("Runtime.getHeapUsage")["backingStorageSize"]

    empty = array_bytes()
    roots = nb.run(THIRTY).locator(".sw-root")
    expect(roots).to_have_count(30)
    for root in roots.all():
        wait_until_painted(root)
    full = array_bytes()
    assert full - empty > nb.value("sum(len(view._table) for view in views)")

    first = Picture(roots.first)
    first.canvas.scroll_into_view_if_needed()
    next_frame(first.canvas)
    nb.page.evaluate(COUNT_DRAWINGS)
    try:
        with first.changing():
            slide(first.control("sigma"), 0.9)
        nb.wait_for("views[0].sigma > 3")
        assert nb.page.evaluate("drawnOn.size") == 1
    finally:
        nb.page.evaluate("stopCounting()")

    nb.run("while views: views.pop().close()\nbox.children = []\ndel large")
    expect(roots).to_have_count(0)
    nb.wait_for("gc.collect() >= 0 and not any(one() for one in alive)")
    # The host keeps each view's copy of the bundle, which is counted here too.
    eventually(lambda: array_bytes() - empty < (full - empty) / 4, "the page to free the arrays")
    session.detach()


def test_a_view_closed_as_soon_as_it_is_shown_raises_no_error(nb):
    output = nb.run("view = sw.Explorer(m); display(view); view.close()")
    nb.show("sw.HeatmapView(m)")
    expect(output.locator(".sw-root")).to_have_count(0)
