// All fragments, as pictures or as a table, to sort, filter and select.
import { h } from "../../lib/dom.js";
import { address } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { button, empty, link, soft, toggle } from "../../parts/controls.js";
import { LongList } from "../../parts/long-list.js";
import { update } from "../../state/app.js";
import { browsing, columns, NAME, pick, SUGGESTED, shownFragments, sortBy } from "../../state/browsing.js";
import { project } from "../../state/project.js";
import { selectionPanel } from "./selection.js";
import { sortingPanel } from "./sorting.js";

/** @typedef {import("../../state/browsing.js").Column} Column */

const [TILE_WIDTH, TILE_HEIGHT, ROW_HEIGHT] = [150, 212, 48]; // CSS pixels
const UNLABELLED = [SUGGESTED, "context", "lot", "note"]; // on a tile, where these explain themselves
const list = new LongList();

/** @type {(one: Fragment) => Tag} */
const picture = ({ id, digest }) =>
  h("img.sighting", { src: address("/api/picture", { id, size: 256, v: digest }), alt: "", loading: "lazy" });

/** @type {(one: Fragment, style: string, ...content: Content[]) => Tag} */
const picker = ({ id }, style, ...content) =>
  button(content, (event) => pick(id, event.shiftKey), style, { key: id, "aria-pressed": browsing.selected.has(id) });

/** What the fragments are sorted by comes first. @type {(known: Column[]) => (one: Fragment) => Tag} */
function tile(known) {
  const own = known.filter(
    ({ key }) => key !== NAME && (key[0] !== " " || [SUGGESTED, browsing.sortKey].includes(key)),
  );
  own.sort((p, q) => Number(q.key === browsing.sortKey) - Number(p.key === browsing.sortKey));
  return (one) => {
    const cells = own
      .filter(({ text }) => text(one))
      .map(({ key, label, text }) => (UNLABELLED.includes(key) ? text(one) : `${label} ${text(one)}`));
    const doubt = one.flags.length > 0 && h("span.doubt", {}, `${one.flags.join("; ")}. `);
    return picker(one, ".tile", picture(one), h("strong", {}, one.name), h("small", {}, doubt, cells.join(" · ")));
  };
}

/** @type {(known: Column[], shown: Fragment[], first: number, total: number) => Tag} */
function table(known, shown, first, total) {
  const way = browsing.isReversed ? "descending" : "ascending";
  /** @type {(column: Column) => Tag} */
  const head = ({ key, label }) =>
    h(
      "th",
      { key, scope: "col", "aria-sort": key === browsing.sortKey ? way : null },
      button(label, () => sortBy(key), ".quiet.small", { title: label }),
    );
  /** @type {(one: Fragment, index: number) => Tag} */
  const line = (one, index) =>
    h(
      browsing.selected.has(one.id) ? "tr.selected" : "tr",
      { key: one.id, "aria-rowindex": first + index + 2 },
      h("th", { scope: "row" }, picker(one, ".quiet", picture(one), h("span", {}, one.name))),
      known.slice(1).map(({ text, amount }) => h(amount ? "td.figure" : "td", { title: text(one) }, text(one))),
    );
  /** @param {HTMLElement} element */
  const ref = (element) => element.style.setProperty("--columns", String(known.length));
  return h(
    "table.register",
    { "aria-rowcount": total + 1, ref },
    h("thead", {}, h("tr", {}, known.map(head))),
    h("tbody", {}, shown.map(line)),
  );
}

/** @param {Fragment[]} shown */
function tools(shown) {
  const [all, { asTable, search }] = [project().inOrder.length, browsing];
  /** @type {Properties["oninput"]} */
  const oninput = ({ target }) => update(browsing, { search: target.value });
  return h(
    "div.tools",
    {},
    h("h1", {}, `${shown.length < all ? `${shown.length.toLocaleString("en")} of ` : ""}${count(all, "fragment")}`),
    h("input.search", { type: "search", placeholder: "Find", "aria-label": "Find a fragment", value: search, oninput }),
    toggle("Pictures", !asTable, () => update(browsing, { asTable: false })),
    toggle("Table", asTable, () => update(browsing, { asTable: true })),
    button("Select all", () => update(browsing, { selected: new Set(shown.map(({ id }) => id)) })),
  );
}

/** @param {Fragment[]} fragments */
function collection(fragments) {
  const [known, { asTable, search, sortKey, isReversed, model, filters }] = [columns(), browsing];
  const order = JSON.stringify([asTable, search, sortKey, isReversed, model, filters]);
  const [rowHeight, across] = asTable ? [ROW_HEIGHT, 1] : [TILE_HEIGHT, list.fitting(TILE_WIDTH)];
  return list.render(fragments, { label: "The fragments", rowHeight, across, order }, (shown, first) =>
    asTable ? table(known, shown, first, fragments.length) : h("div.rows-of-tiles", {}, shown.map(tile(known))),
  );
}

/** @type {View} */
export const fragmentsView = {
  keys: { escape: () => update(browsing, { selected: new Set() }) },
  render() {
    if (!project().inOrder.length)
      return empty(
        "There are no fragments yet",
        soft("recon finds them in your photos."),
        link("Add photos", "photos", ".button.primary"),
      );
    const shown = shownFragments();
    return h(
      "div.split",
      {},
      h(
        "div.work",
        {},
        tools(shown),
        shown.length ? collection(shown) : empty("No fragment fits the search and the filters"),
      ),
      h("aside", {}, selectionPanel(), sortingPanel()),
    );
  },
};
