// What surrounds every view: the steps of the work above, and below them messages and Undo. Nothing floats over a view.
import { h } from "../lib/dom.js";
import { button, link, waitingFor } from "../parts/controls.js";
import { noticeButtons } from "../parts/notices.js";
import { app, update } from "../state/app.js";
import { material, notices, overview } from "../state/project.js";
import { undo } from "../state/undo.js";
import { conflictNotice, guide, suggestedStep } from "./guide.js";
import { menu, prompt } from "./menu.js";
import { secondThoughts } from "./second-thoughts.js";
import { current, currentView, STAGES } from "./views.js";

export function frame() {
  if (!app.pulse) return h("main", {}, waitingFor({ error: app.outage }));
  const isOpen = app.pulse.project !== null;
  if (isOpen) for (const remote of [material, overview]) remote.get();
  const isReady = !isOpen || current().tab.name === "start" || (material.value && (app.place[0] || overview.value));
  return [
    header(isOpen),
    h("div.bar", {}, guide(), isOpen && tabs()),
    isOpen && conflictNotice(),
    isOpen && secondThoughts(),
    h(
      "main",
      {},
      h(
        "div.view",
        { key: current().tab.name },
        isReady ? currentView().render() : waitingFor({ error: material.error || overview.error }),
      ),
    ),
    (isOpen || app.message) && footer(isOpen),
    prompt(),
  ];
}

/** @param {boolean} isOpen */
function header(isOpen) {
  const [{ part }, next, count] = [current(), suggestedStep()?.stage, notices().length];
  const steps = STAGES.map(({ name, label, tabs }, index) =>
    link([h("span.number", { "aria-hidden": true }, index + 1), label], tabs[0].name, name === next ? ".next" : "", {
      "aria-current": part.name === name ? "step" : null,
    }),
  );
  return h(
    "header",
    {},
    h(
      "div.brand",
      {},
      h("img", { src: "/static/icon.svg", alt: "", width: 28, height: 28 }),
      h("span", {}, app.pulse?.project?.name ?? "recon"),
    ),
    isOpen && h("nav.steps", { "aria-label": "The work" }, steps),
    isOpen &&
      h(
        "div.corner",
        {},
        count > 0 && link(["Notices ", h("span.badge", {}, count)], "notices", ".button.quiet"),
        menu(),
      ),
  );
}

function tabs() {
  const { part, tab } = current();
  const offered = part.tabs.filter((one) => one === tab || !one.isOffered || one.isOffered());
  const links = offered.map((one) =>
    link(one.label, one.name, "", { key: one.name, "aria-current": one === tab ? "page" : null }),
  );
  return offered.length > 1 && h("nav.tabs", { "aria-label": part.label }, links);
}

export function undoInView() {
  const unsaved = currentView().unsaved?.();
  return unsaved ? unsaved.takeBack() : undo();
}

/** @param {boolean} isOpen */
function footer(isOpen) {
  const [{ message }, news] = [app, app.pulse?.project?.news];
  const step = isOpen && material.value ? (currentView().unsaved?.() ?? app.pulse?.project?.undo) : null;
  const undoLabel = [h("b", {}, "Undo"), step && h("span", {}, step.text), h("kbd", { "aria-hidden": true }, "U")];
  return h(
    `footer${message?.isProblem ? ".problem" : ""}`,
    {},
    h("p", { role: "status", tabindex: message?.isProblem ? 0 : null }, message?.text),
    message && noticeButtons(message.buttons),
    message?.isProblem && button("Close", () => update(app, { message: null })),
    news && !message?.isProblem && h("small.news", { title: news.text }, `${news.author}: ${news.text}`),
    isOpen &&
      button(undoLabel, (event) => event.detail < 2 && undoInView(), ".undo", { disabled: !step, title: step?.text }),
  );
}
