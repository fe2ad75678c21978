// The strip under the header. It shows the work that is under way, or else the next step.
import { h } from "../lib/dom.js";
import { button, link, row } from "../parts/controls.js";
import { describeProgress, noticeButtons, withdrawButton } from "../parts/notices.js";
import { app, isUnfinished } from "../state/app.js";
import { willFollow } from "../state/following.js";
import { nextStep } from "../state/next-step.js";
import { conflict, material, overview, project, unscaledPhotos } from "../state/project.js";
import { sending } from "../state/uploads.js";
import { stop } from "../state/work.js";
import { current } from "./views.js";

export function suggestedStep() {
  const { photos, fragments, unit } = project();
  const facts = {
    photos: photos.length,
    fragments: fragments.size,
    unscaled: unscaledPhotos().map(({ key }) => key),
    hasScale: unit === "mm",
  };
  return (
    material.value &&
    overview.value &&
    nextStep(facts, { ...overview.value, outdated: overview.value.outdated && !willFollow() })
  );
}

/** @type {(text: string, done: number, total: number, ...buttons: Content[]) => Content} */
const progress = (text, done, total, ...buttons) => [
  h("p", { title: text }, text),
  h("progress", { "aria-label": text, key: String(total > 1), ...(total > 1 ? { value: done, max: total } : {}) }),
  buttons,
];

export function guide() {
  /** @type {(style: string, ...content: Content[]) => Tag} */
  const strip = (style, ...content) => h(`section.guide${style}`, { "aria-label": "What is next" }, content);
  const [job, ...queued] = app.pulse?.jobs.filter(isUnfinished) ?? [];
  if (app.outage) return strip(".outage", h("p", { role: "alert" }, app.outage));
  if (sending.now) {
    const { title, sent, total, stop } = sending.now;
    return strip(".busy", progress(`${title}…`, sent, total, button("Stop", stop, "", { key: "sending" })));
  }
  if (job) {
    const stopButton = button("Stop", () => stop(job), "", { key: job.number, disabled: job.state === "stopping" });
    const waiting = queued.length > 0 && link(`${queued.length} waiting`, "work", ".button.quiet");
    return strip(".busy", progress(describeProgress(job), job.done, job.total, waiting, stopButton));
  }
  if (current().part.name === "start") return null;
  const step = suggestedStep();
  const buttons = step?.buttons.filter(({ view }) => view !== current().tab.name || app.place[1]) ?? [];
  return strip("", step && h("p", {}, h("b", {}, "Next: "), step.text), noticeButtons(buttons, ".primary"));
}

export function conflictNotice() {
  const decisions = material.value && conflict.get();
  if (!decisions?.length) return null;
  /** @type {(one: Decision) => Tag} */
  const entry = (one) =>
    row(h("span", {}, `${one.number}. ${one.text} (${one.author}, ${one.time})`), withdrawButton(one));
  const advice = "All are kept. Withdraw the mistaken one.";
  return h(
    "section.conflict",
    { role: "alert" },
    h("strong", {}, `${decisions[0].cause} ${advice}`),
    decisions.map(entry),
  );
}
