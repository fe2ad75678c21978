"""Works the page as a person would. Scripts only read where things lie on a canvas."""

import numpy as np
from playwright.sync_api import expect

from tests.patience import wait_until

DESK = {"viewport": {"width": 1280, "height": 720}}
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}
PHONE = {"viewport": {"width": 360, "height": 660}, "has_touch": True, "is_mobile": True}

_TO_SCREEN = """async (point) => {
  const { stage } = (await import("/static/shell/views.js")).currentView();
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  const [{ left, top }, [x, y]] = [stage.canvas.getBoundingClientRect(), stage.toScreen(point)];
  return [left + x, top + y];
}"""
_KNOB = """async () => {
  const { stage } = await import("/static/views/table/table.js");
  return (await import("/static/views/table/overlay.js")).handle(stage).knob;
}"""
_POSES = """async () => {
  const { table, stored } = await import("/static/state/table.js");
  const { inTurn } = await import("/static/state/changes.js");
  await inTurn((await import("/static/state/app.js")).beat);
  await stored.fresh();
  await new Promise(requestAnimationFrame);
  return [...table.poses];
}"""
_FORGET_MESSAGE = (
    "async () => { const { app, update } = await import('/static/state/app.js'); update(app, { message: null }); }"
)


class Visitor:
    def __init__(self, page):
        self.page = page
        self.panel, self.undo_button = page.locator("aside"), page.locator("footer .undo")

    def wait_for_view(self):
        self.page.locator(".view > :not(.waiting)").first.wait_for()
        expect(self.page.locator(".waiting")).to_have_count(0)

    def open(self, *links):
        for name in links:
            link = self.page.get_by_role("navigation").get_by_role("link", name=name, exact=True)
            link.click()
            expect(link.and_(self.page.locator("[aria-current]"))).to_be_visible()
        self.wait_for_view()

    def reload(self):
        self.page.reload()
        self.wait_for_view()

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name).first.click()

    def told(self, words):
        expect(self.page.get_by_role("status")).to_contain_text(words)
        self.page.evaluate(_FORGET_MESSAGE)  # so that the next one is awaited too

    def undo(self, words):
        expect(self.undo_button).to_contain_text(words)
        self.undo_button.click()
        self.told("Undone")

    def question(self):
        """Its key, once it can be answered."""
        expect(self.page.locator(".answers .yes")).to_have_attribute("aria-disabled", "false")
        return self.panel.get_attribute("data-question")

    def answer(self, key, words="Saved"):
        asked = self.question()
        self.page.keyboard.press(key)
        self.told(words)
        return asked

    def assemble(self):
        self.press("Assemble", self.page.locator(".guide"))
        self.page.locator("footer a").wait_for()
        return self.page.get_by_role("status").inner_text()

    def followed(self):
        """Waits until the layout has followed the answers by itself."""
        wait_until(lambda: not (self.desk.bench.snapshot().outdated or self.desk.jobs.unfinished))

    def poses(self):
        """By id, once all is saved: where each fragment lies on the table, and its turn, as complex numbers."""
        return {name: (complex(x, y), complex(cos, sin)) for name, (cos, sin, x, y) in self.page.evaluate(_POSES)}

    def on_screen(self, point):
        point = [point.real, point.imag] if isinstance(point, complex) else list(map(float, point))
        return np.array(self.page.evaluate(_TO_SCREEN, point))

    def spot(self, name):
        return self.on_screen(self.poses()[name][0])

    def knob(self):
        return self.on_screen(self.page.evaluate(_KNOB))

    def click(self, point):
        self.page.mouse.click(*self.on_screen(point))

    def pick(self, name):
        self.page.mouse.click(*self.spot(name))

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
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

    def drop(self, folder):
        """As from the computer's file manager."""
        session, data = self.page.context.new_cdp_session(self.page), {"items": [], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            event = {"type": kind, "x": 400, "y": 400, "data": data | {"files": [str(folder)]}}
            session.send("Input.dispatchDragEvent", event)
