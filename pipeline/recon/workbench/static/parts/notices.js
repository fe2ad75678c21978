// Notices with their buttons, and what a job has come to.
import { h } from "../lib/dom.js";
import { address } from "../lib/server.js";
import { count, fileSize } from "../lib/words.js";
import { app } from "../state/app.js";
import { press, withdraw } from "../state/changes.js";
import { button, link, row } from "./controls.js";

/** The first is the likeliest. @type {(buttons: Button[], firstStyle?: string) => Content} */
export const noticeButtons = (buttons, firstStyle = "") =>
  buttons
    .filter(({ action, view }) => action || view !== app.place.join("/"))
    .map((one, index) => {
      const style = one === buttons[0] && !index ? firstStyle : "";
      return one.action ? button(one.label, () => press(one), style) : link(one.label, one.view, `.button${style}`);
    });

/** @type {(notice: Notice) => Tag} */
export const noticeCard = ({ text, buttons }) => h("div.notice", {}, h("p", {}, text), row(noticeButtons(buttons)));

/** @type {(decision: Decision) => Tag} */
export const withdrawButton = (decision) =>
  button("Withdraw", () => withdraw(decision, decision.author !== app.pulse?.name), "", {
    "aria-label": `Withdraw decision ${decision.number}`,
  });

/** @type {(file: Schemas["FileCard"], style?: string) => Tag} */
export function fileLink({ path, bytes }, style = "") {
  const [name, href] = [path.slice(path.indexOf("/") + 1), address("/api/file", { path })];
  if (name.endsWith(".pdf")) return h(`a${style}`, { href, target: "_blank" }, `Open ${name} to print`);
  return h(`a${style}`, { href, download: name }, `Save ${name} (${fileSize(bytes)})`);
}

/** The files that it made, and its remarks. @type {(report: JobReport) => Content} */
export function reportDetails({ number, outcome, problem }) {
  const files = outcome?.files ?? [];
  const zipped = { href: address("/api/files", { job: number }), download: "exports.zip" };
  return [
    problem && noticeCard(problem),
    files.length === 1 && row(fileLink(files[0], ".button.primary")),
    files.length > 1 && row(h("a.button.primary", zipped, `Save the ${count(files.length, "file")} as one zip file`)),
    outcome?.notices.map(noticeCard),
  ];
}

/** @type {(job: JobCard) => string} */
export function describeProgress({ state, title, stage, done, total, remark }) {
  if (state === "stopping") return `${title}: stopping at the end of this stage…`;
  if (state === "waiting") return `${title}: waiting its turn`;
  return `${title}${stage && `: ${stage.toLowerCase()}`}${total > 1 ? ` (${done} of ${total})` : "…"} ${remark}`.trim();
}
