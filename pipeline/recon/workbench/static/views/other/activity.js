// What needs attention, the work that has run, and the history behind Undo.
import { h } from "../../lib/dom.js";
import { get } from "../../lib/server.js";
import { describeJoins, describeLayout, percent } from "../../lib/words.js";
import { bullets, button, empty, Listing, link, row, soft, waitingFor } from "../../parts/controls.js";
import { describeProgress, noticeCard, reportDetails } from "../../parts/notices.js";
import { app, isUnfinished, versionOf } from "../../state/app.js";
import { nameOf, notices } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { undo } from "../../state/undo.js";
import { stop, work } from "../../state/work.js";

const MOST_JOINS_LISTED = 200;
const [noticeListing, stepListing] = [30, 50].map((pageSize) => new Listing(pageSize));

/** @type {View} */
export const noticesView = {
  render: () =>
    notices().length
      ? h("div.page.narrow", {}, h("h1", {}, "Notices"), noticeListing.page(notices(), "div", noticeCard))
      : empty("Nothing needs your attention"),
};

/** @param {Schemas["Solved"]} solved */
function changes({ made, broken, after, stopped_early: stoppedEarly }) {
  /** @type {(join: Schemas["JoinCard"]) => string} */
  const describe = ({ a, b, probability, accepted, doubtful }) =>
    `${nameOf(a)} + ${nameOf(b)} (${accepted ? "confirmed" : percent(probability)}${doubtful ? ", doubtful" : ""})`;
  /** @type {(title: string, joins: Schemas["JoinCard"][]) => Content} */
  const list = (title, joins) =>
    joins.length > 0 &&
    h(
      "details",
      {},
      h("summary", {}, `${title} (${joins.length})`),
      bullets(joins.slice(0, MOST_JOINS_LISTED).map(describe)),
    );
  return [
    h("p", {}, describeLayout(after)),
    bullets(describeJoins(after)),
    stoppedEarly && h("p.doubt", {}, "The search was cut short, so this is the best layout so far."),
    list("Made", made),
    list("Taken apart", broken),
    row(link("Show on the table", "table", ".button")),
  ];
}

/** @param {JobCard} job */
function jobEntry(job) {
  const report = work.reports.get(job.number);
  const title = isUnfinished(job)
    ? describeProgress(job)
    : job.state === "done"
      ? (report?.outcome?.text ?? job.title)
      : `${job.title}: ${job.state}`;
  return h(
    "section.entry",
    { key: job.number },
    h(
      "div.row.spread",
      {},
      h("div", {}, h("strong", {}, title), h("small", {}, job.author)),
      isUnfinished(job) && button("Stop", () => stop(job)),
    ),
    report?.outcome?.solved && changes(report.outcome.solved),
    report && reportDetails(report),
  );
}

/** @type {View} */
export const workView = {
  render() {
    const jobs = app.pulse?.jobs.toReversed() ?? [];
    if (!jobs.length) return empty("No work has run since recon was started");
    return h(
      "div.page.narrow",
      {},
      h("h1", {}, "Recent work"),
      soft("Work goes on even if you close this tab. The latest comes first."),
      jobs.map(jobEntry),
    );
  },
};

const steps = new Remote(
  () => versionOf("history", "decisions") + stepListing.count,
  () => get("/api/history", { count: stepListing.count + 1 }),
);

/** @param {Step} step */
function stepEntry(step) {
  const { number, text, author, time, status, view, can_undo: canUndo } = step;
  const state = canUndo ? "" : status === "done" ? "since withdrawn or replaced" : status;
  return h(
    `div.row.spread.entry${canUndo ? "" : ".past"}`,
    { key: number },
    h("div", {}, h("strong", {}, text), h("small", {}, [author, time, state].filter(Boolean).join(" · "))),
    canUndo &&
      row(
        link("Show", view, ".button.quiet"),
        button("Undo", () => undo(step), "", { "aria-label": `Undo: ${text}` }),
      ),
  );
}

/** @type {View} */
export const historyView = {
  render() {
    const all = steps.get();
    if (!all) return waitingFor(steps);
    if (!all.length) return empty("Nothing has been done here yet");
    return h(
      "div.page.narrow",
      {},
      h("h1", {}, "History"),
      soft("Everyone's steps, the latest first. The Undo button at the foot of the page takes back your own last one."),
      all.slice(0, stepListing.count).map(stepEntry),
      stepListing.moreButton(all.length > stepListing.count),
    );
  },
};
