"""The patches of BokehJS: each is in force, and stands down on a Bokeh that has changed."""

import re

import pytest

from tests.browser.harness import Visitor, until

# Both put a method of their own on an object that otherwise inherits it.
IN_FORCE = """() => {
    const wraps = (owner, name) => Object.hasOwn(owner, name)
    const app = Bokeh.index.roots[0]
    return {
        layout: wraps(app, "invalidate_layout") || wraps(app, "compute_layout"),
        changes: wraps(Bokeh.documents[0], "apply_json_patch"),
    }
}"""


def test_both_patches_know_the_installed_bokeh(visit):
    visitor = visit()
    until(lambda: visitor.page.evaluate(IN_FORCE) == {"layout": True, "changes": True})


@pytest.mark.parametrize(
    "renamed",
    [
        "invalidate_layout|build_child_views",
        "update_layout|layout_dom",
        "compute_layout|json_patch",
    ],
)
def test_the_page_works_on_a_bokeh_whose_internals_have_other_names(browser, server, renamed):
    def rename(route):
        script = re.sub(f"({renamed})\\b", r"\1_2", route.fetch().text())
        route.fulfill(body=script, content_type="text/javascript; charset=utf-8")

    with browser.new_context() as context:
        context.route(re.compile(r"/static/.*(bokeh|panel)[\w-]*\.min\.js"), rename)
        visitor = Visitor(browser, server.url(), tab=context.new_page())
        before = visitor.curve("BN", "mixed")
        visitor.nudge("Noise level", 1)
        until(lambda: (visitor.curve("BN", "mixed") != before).any())
        visitor.click("Evolution")
        until(lambda: (visitor.figure("n", "view.frame.bbox.height") or 0) > 100)
        assert visitor.page.evaluate(IN_FORCE) == {"layout": False, "changes": False}
    assert not visitor.faults
