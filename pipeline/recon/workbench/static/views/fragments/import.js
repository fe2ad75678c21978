// Importing a register or a sheet of answers, after a look at what it would change.
import { h } from "../../lib/dom.js";
import { count, fileSize } from "../../lib/words.js";
import { button, checkbox, filePicker, Listing, row, select, soft } from "../../parts/controls.js";
import { noticeCard } from "../../parts/notices.js";
import { update } from "../../state/app.js";
import { cancelImport, chooseTable, importing, importTable, preview } from "../../state/importing.js";
import { limitOf } from "../../state/uploads.js";

const listing = new Listing(100);

/** @type {[typeof importing.kind, string][]} */
const KINDS = [
  ["inventory", "The finds register"],
  ["answers", "Answers about joins"],
];
const COLUMNS = {
  inventory:
    "It needs a column “fragment” with ids or names of photos, and may have any others, such as “inventory”, “context” and “mortar”.",
  answers:
    "It needs the columns “decision”, “a” and “b”, and may have “note” and “author”. The list of joins will do, with a column “decision” added.",
};
/** @type {[string | null, string][]} */
const ENCODINGS = [
  [null, "As recon finds it"],
  ["cp1252", "Western European"],
  ["cp1250", "Central European"],
  ["cp1253", "Greek"],
  ["cp1254", "Turkish"],
  ["cp1251", "Cyrillic"],
];

/** @type {(change: Schemas["ChangeCard"]) => Tag} */
const change = ({ label, column, before, after, effect }) =>
  h(
    `tr.${effect}`,
    {},
    h("th", { scope: "row" }, label),
    h("td", {}, column),
    h("td", {}, before),
    h("td", {}, after || h("em", {}, "erased")),
  );

/** @param {Schemas["Preview"]} found */
function changes({ source, changes, added, replaced, erased, repeats, notices }) {
  const total = added + replaced + erased;
  const head = h(
    "tr",
    {},
    ["Fragment", "What", "Now", "After the import"].map((text) => h("th", { scope: "col" }, text)),
  );
  return [
    h("h2.title", {}, total ? `${source} would make ${count(total, "change")}` : `${source} would change nothing`),
    h(
      erased + replaced ? "p.doubt" : "p.soft",
      {},
      `${added} added, ${replaced} replaced, ${erased} erased.`,
      repeats > 0 && ` ${count(repeats, "row")} the project already has.`,
    ),
    notices.map(noticeCard),
    row(
      button("Import", importTable, ".primary", { disabled: !total }),
      button("Cancel", cancelImport),
      soft("Undo takes an import back."),
    ),
    total > 0 && h("table", {}, h("thead", {}, head), h("tbody", {}, changes.slice(0, listing.count).map(change))),
    listing.moreButton(changes.length > listing.count),
    total > changes.length && listing.count >= changes.length && soft(`And ${total - changes.length} more.`),
  ];
}

function outlook() {
  const found = preview.get();
  if (!preview.isFresh) return soft("Reading the table…");
  if (preview.error) return [noticeCard({ text: preview.error, buttons: [] }), row(button("Cancel", cancelImport))];
  return found && changes(found);
}

/** @type {View} */
export const importView = {
  render() {
    const [{ batch, kind, erase, encoding }, limit] = [importing, limitOf("table")];
    return h(
      "div.page",
      {},
      h("h1", {}, "Import a table"),
      soft(
        `An Excel workbook or a CSV file${limit ? `, of up to ${fileSize(limit.bytes)}` : ""}. Nothing changes until you have seen what it would do.`,
      ),
      h(
        "div.fields",
        {},
        select("The table holds", KINDS, kind, (kind) => update(importing, { kind })),
        batch && select("Letters of a CSV file", ENCODINGS, encoding, (encoding) => update(importing, { encoding })),
      ),
      soft(COLUMNS[kind]),
      row(
        filePicker(
          batch ? "Choose another table" : "Choose a table",
          ([file]) => chooseTable(file),
          batch ? "" : ".primary",
          { accept: limit?.suffixes.join() },
        ),
        batch &&
          kind === "inventory" &&
          checkbox("An empty cell erases what is there", erase, (erase) => update(importing, { erase })),
      ),
      batch && outlook(),
    );
  },
};
