// The order of the fragments, the filters, and the lots that recon suggests.
import { h } from "../../lib/dom.js";
import { byName, count } from "../../lib/words.js";
import { actions, button, checkbox, heading, numberField, row, select, soft } from "../../parts/controls.js";
import { update } from "../../state/app.js";
import {
  addFilter,
  browsing,
  columns,
  LIKENESS,
  likeness,
  NAME,
  SUGGESTED,
  saveCells,
  suggestedLots,
} from "../../state/browsing.js";
import { isKnown, nameOf, project } from "../../state/project.js";

/** @typedef {import("../../state/browsing.js").Column} Column */
/** @typedef {import("../../state/browsing.js").Filter} Filter */

const MOST_VALUES = 300; // in a list to choose from; the search finds any other

/** The commonest, in their natural order. @type {(column: Column) => [string | null, string][]} */
function valuesOf({ text }) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const value of project().inOrder.map(text)) counts.set(value, (counts.get(value) ?? 0) + 1);
  const commonest = [...counts].sort((p, q) => q[1] - p[1]).slice(0, MOST_VALUES);
  return commonest
    .sort((p, q) => byName(p[0], q[0]))
    .map(([value, number]) => [value, `${value || "(empty)"}: ${number}`]);
}

/** @type {(filter: Filter, column: Column) => Tag} */
function filterRow(filter, column) {
  const remove = () => update(browsing, { filters: browsing.filters.filter((one) => one !== filter) });
  return h(
    "div.filter-row",
    { key: filter.key },
    column.amount
      ? [
          numberField(`${column.label} from`, filter.from, (from) => update(filter, { from })),
          numberField("to", filter.to, (to) => update(filter, { to })),
        ]
      : select(column.label, [[null, "Any"], ...valuesOf(column)], filter.value, (value) => update(filter, { value })),
    button("×", remove, ".quiet", { "aria-label": `Remove the filter by ${column.label}` }),
  );
}

function lots() {
  const suggest = () => update(browsing, { suggestsLots: true, sortKey: SUGGESTED, isReversed: false });
  const close = () =>
    update(browsing, { suggestsLots: false, sortKey: browsing.sortKey === SUGGESTED ? NAME : browsing.sortKey });
  if (!browsing.suggestsLots)
    return [
      soft("recon can make a start, by ground, surface, paints, mortar and thickness."),
      row(button("Suggest lots", suggest)),
    ];
  const found = suggestedLots.get();
  if (!found) return soft(suggestedLots.error || "Sorting…");
  const unsorted = [...found].filter(([id]) => project().fragments.get(id)?.lot === "");
  const save = async () => {
    if (await saveCells("lot", unsorted)) update(browsing, { suggestsLots: false, sortKey: "lot" });
  };
  return [
    soft(
      `recon suggests ${count(new Set(found.values()).size, "lot")}. One wall may have several colours, so keep them only as a start, and correct them.`,
    ),
    actions(
      button(`Keep them for the ${count(unsorted.length, "fragment")} with no lot`, save, ".wide", {
        disabled: !unsorted.length,
      }),
      button("Hide the suggestion", close, ".wide.quiet"),
    ),
  ];
}

export function sortingPanel() {
  const [known, { sortKey, isReversed, model, filters }] = [columns(), browsing];
  /** @type {[string, string][]} */
  const orders = known.map(({ key, label }) => [key, label]);
  const unused = orders.filter(([key]) => key !== NAME && !filters.some((filter) => filter.key === key));
  if (isKnown(model)) orders.push([LIKENESS, `likeness to ${nameOf(model)}`]);
  return h(
    "section",
    {},
    heading("Sort and filter"),
    select("Sort by", orders, orders.some(([key]) => key === sortKey) ? sortKey : NAME, (sortKey) =>
      update(browsing, { sortKey }),
    ),
    sortKey === LIKENESS && likeness.error && h("p.doubt", {}, likeness.error),
    checkbox("In reverse", isReversed, (isReversed) => update(browsing, { isReversed })),
    filters.map((filter) => {
      const column = known.find(({ key }) => key === filter.key);
      return column && filterRow(filter, column);
    }),
    h("div", { key: filters.length }, select("Filter by", [["", "Choose a column"], ...unused], "", addFilter)),
    heading("Lots"),
    lots(),
  );
}
