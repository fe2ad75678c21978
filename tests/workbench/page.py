"""Works the page as a person would. Scripts only read where things lie on a canvas."""

import numpy as np
from playwright.sync_api import expect

_TO_SCREEN = """async ([module, point]) => {
  const { stage } = await import(`/static/${module === "table" ? "table" : "views"}/${module}.js`);
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  const [{ left, top }, [x, y]] = [stage.canvas.getBoundingClientRect(), stage.toScreen(point)];
  return [left + x, top + y];
}"""
_KNOB = """async () => {
  const { stage } = await import("/static/table/table.js");
  const { handle } = await import("/static/table/overlay.js");
  return handle(stage).knob;
}"""


class Bench:
    def __init__(self, page):
        self.page = page

    def open(self, view):
        self.page.get_by_role("link", name=view, exact=True).click()
        expect(self.page.get_by_role("link", name=view, exact=True)).to_have_attribute("aria-current", "page")

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def told(self, words):
        expect(self.page.get_by_role("status")).to_contain_text(words)
        self.page.evaluate("document.querySelector('#toast').textContent = ''")  # so the next one is awaited too

    def solve(self):
        self.page.click("#solve")
        summary = self.page.get_by_role("dialog").inner_text()
        self.press("Carry on")
        expect(self.page.locator("#solve")).to_be_enabled(timeout=30_000)
        return summary

    def poses(self):
        """By id: where each fragment lies on the table, and its turn, as complex numbers."""
        listed = self.page.evaluate("async () => [...(await import('/static/table/model.js')).table.poses]")
        return {name: (complex(x, y), complex(cos, sin)) for name, (cos, sin, x, y) in listed}

    def on_screen(self, point, module="table"):
        point = [point.real, point.imag] if isinstance(point, complex) else list(map(float, point))
        return np.array(self.page.evaluate(_TO_SCREEN, [module, point]))

    def spot(self, name):
        return self.on_screen(self.poses()[name][0])

    def knob(self):
        return self.on_screen(self.page.evaluate(_KNOB))

    def click(self, point, module):
        self.page.mouse.click(*self.on_screen(point, module))

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()

    def touch(self, *strokes):
        """Each stroke is one finger's start and end."""
        session = self.page.context.new_cdp_session(self.page)
        for share in np.linspace(0, 1, 5):
            points = [start + share * (end - start) for start, end in strokes]
            fingers = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(points)]
            session.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if share else "touchStart", "touchPoints": fingers}
            )
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
