// Bringing in a colleague's backup, and settling where the two copies disagree.
import { h } from "../../lib/dom.js";
import { post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { button, filePicker, Listing, row, soft } from "../../parts/controls.js";
import { reportDetails } from "../../parts/notices.js";
import { sendOne } from "../../state/uploads.js";
import { finish, isUnderWay, lastReport } from "../../state/work.js";

const listing = new Listing(50);

/** @type {(batch: string, take: string[]) => Promise<unknown>} */
const merge = (batch, take) => finish(post("/api/work/merge", { batch, take }));

/** @param {File} file */
async function send(file) {
  const batch = await sendOne("colleague", file);
  if (batch) await merge(batch, []);
}

/** @param {Schemas["MergeCard"]} merged */
function disagreementList({ batch, source, disagreements }) {
  const disabled = isUnderWay("merge");
  const codes = disagreements.filter(({ remedy }) => !remedy).map(({ code }) => code);
  /** @type {(one: Schemas["DisagreementCard"]) => Tag} */
  const entry = ({ code, subject, ours, theirs, remedy }) =>
    h(
      "div.entry.row.spread",
      { key: code },
      h(
        "div",
        {},
        h("strong", {}, subject),
        h("p", {}, `Here: ${ours}`),
        h("p", {}, `There: ${theirs}`),
        remedy && soft(remedy),
      ),
      !remedy &&
        button("Take theirs", () => merge(batch, [code]), "", { disabled, "aria-label": `Take theirs: ${subject}` }),
    );
  if (!disagreements.length) return soft(`This project and ${source} disagreed about nothing else.`);
  return [
    h("h2.title", {}, `${count(disagreements.length, "disagreement")} with ${source}`),
    soft("In each, what this project says stands unless you take theirs."),
    codes.length > 1 && row(button(`Take theirs in all ${codes.length}`, () => merge(batch, codes), "", { disabled })),
    listing.page(disagreements, "div", entry),
  ];
}

/** @type {View} */
export const mergeView = {
  render() {
    const report = lastReport("merge");
    const isUndone =
      Boolean(report) &&
      lastReport("merge", "undo")?.outcome?.view === "merge" &&
      lastReport("merge", "undo") !== report;
    const outcome = isUndone ? null : report?.outcome;
    return h(
      "div.page.narrow",
      {},
      h("h1", {}, "Merge a colleague's copy"),
      soft(
        "Ask for a backup with all the photos. Its photos, register and decisions are added to this project, and nothing of yours is replaced. Undo takes back all but the photos.",
      ),
      row(filePicker("Choose their backup", ([file]) => send(file), ".primary", { accept: ".zip" })),
      outcome && h("p", {}, `${outcome.text}.`),
      report && !isUndone && reportDetails(report),
      outcome?.merged && disagreementList(outcome.merged),
    );
  },
};
