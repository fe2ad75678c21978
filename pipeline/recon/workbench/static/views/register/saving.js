// Saving the register or its quantities as a file.
import { h } from "../../lib/dom.js";
import { post } from "../../lib/server.js";
import { form, row, select, submit } from "../../parts/controls.js";
import { reportDetails } from "../../parts/notices.js";
import { update } from "../../state/app.js";
import { finish, isUnderWay, lastReport } from "../../state/work.js";

/** @type {[Schemas["RegisterExport"]["file"], string][]} */
const FILES = [
  ["workbook", "Excel workbook"],
  ["commas", "CSV"],
  ["semicolons", "CSV for an Excel that writes decimals with a comma"],
];
const chosen = { file: FILES[0][0] };

/** What the last job of this kind has made. @type {(kind: string) => Content} */
export function lastMade(kind) {
  const report = lastReport(kind);
  return report && !isUnderWay(kind) && h("div.made", {}, reportDetails(report));
}

/** @type {(format: Schemas["RegisterExport"]["format"], by: string[], ...above: Content[]) => Tag} */
export const savingPanel = (format, by, ...above) =>
  form(
    () => finish(post("/api/work/register-export", { format, by, file: chosen.file })),
    ".panel",
    above,
    select("Kind of file", FILES, chosen.file, (file) => update(chosen, { file })),
    row(submit(`Export the ${format}`)),
    lastMade(format),
  );
