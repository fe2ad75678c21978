// How much there is, by any columns, and the joins between contexts.
import { h } from "../../lib/dom.js";
import { post } from "../../lib/server.js";
import { count, some } from "../../lib/words.js";
import { empty, Listing, link, select, soft, waitingFor } from "../../parts/controls.js";
import { update, versionOf } from "../../state/app.js";
import { fragment, isKnown, nameOf, project } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { savingPanel } from "./saving.js";

/** @typedef {Schemas["QuantityCard"]} Quantity */
/** @typedef {{ label: string, of: (one: Quantity) => number | null, lacking: (one: Quantity) => string | false }} Measure */

/** @type {Measure[]} */
const MEASURES = [
  { label: "Fragments", of: (one) => one.fragments, lacking: () => false },
  {
    label: "Painted area (cm²)",
    of: ({ area_mm2 }) => area_mm2 && area_mm2 / 100,
    lacking: ({ without_scale: { length } }) => length > 0 && `${length} without scale`,
  },
  {
    label: "Weight (g)",
    of: (one) => one.weight_g,
    lacking: ({ without_weight }) => without_weight > 0 && `${without_weight} not weighed`,
  },
];

const chosen = { by: /** @type {string[]} */ ([]), charted: MEASURES[1] };
const [rows, joins] = [new Listing(100), new Listing(20)];

/** @returns {[string, string][]} */
function columnChoices() {
  const own = project()
    .columns.map(({ heading }) => heading)
    .filter((heading) => heading !== "inventory");
  return [...new Set([...own, "ground", "folder", "photo"])].map((name) => [name, labelOf(name)]);
}

/** @type {(name: string) => string} */
const labelOf = (name) => (name === "ground" ? "ground colour" : name);
/** A column may have gone since it was chosen. */
const chosenColumns = () => chosen.by.filter((name) => columnChoices().some(([one]) => one === name));

const quantities = new Remote(
  () => versionOf("material", "layout") + JSON.stringify(chosenColumns()),
  () => post("/api/quantities", { by: chosenColumns() }),
);

/** @type {(share: number) => Tag} */
const bar = (share) =>
  h(
    "svg.bar",
    { viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": true },
    h("path", { d: `M0 0H${share}V1H0Z` }),
  );

/** @type {(known: Schemas["QuantityList"], measures: Measure[], charted: Measure) => Content} */
function chart({ by, rows: all, total }, measures, charted) {
  const longest = all.reduce((most, one) => Math.max(most, charted.of(one) ?? 0), 0) || 1;
  /** @type {(one: Quantity) => Content} */
  const figures = (one) =>
    measures.map(({ of, lacking }) =>
      h(
        "td.figure",
        {},
        of(one)?.toLocaleString("en", { maximumFractionDigits: 1 }) ?? "–",
        lacking(one) && h("small.doubt", {}, lacking(one)),
      ),
    );
  /** @type {(one: Quantity) => Tag} */
  const line = (one) =>
    h(
      "tr",
      {},
      one.values.map((value) => h("th", { scope: "row" }, value || h("em", {}, "none"))),
      h("td.charted", {}, bar((charted.of(one) ?? 0) / longest)),
      figures(one),
    );
  const head = [
    by.map((name) => h("th", { scope: "col" }, labelOf(name))),
    h("th.charted", { scope: "col" }, charted.label),
    measures.map(({ label }) => h("th.figure", { scope: "col" }, label)),
  ];
  const table = h(
    "table.quantities",
    {},
    h("thead", {}, h("tr", {}, head)),
    h("tbody", {}, all.slice(0, rows.count).map(line)),
    h("tfoot", {}, h("tr", {}, h("th", { scope: "row", colspan: by.length + 1 }, "Total"), figures(total))),
  );
  return [
    h("div.sideways", { role: "region", "aria-label": "Quantities", tabindex: 0 }, table),
    rows.moreButton(all.length > rows.count),
  ];
}

/** One more than are in use, so that another can be added. @param {string[]} by */
const columnPickers = (by) =>
  [...by, ""].map((name, index) => {
    const others = columnChoices().filter(([one]) => one === name || !by.includes(one));
    /** @type {(picked: string) => void} */
    const pick = (picked) => update(chosen, { by: by.toSpliced(index, 1, picked).filter(Boolean) });
    return select(index ? "And by" : "Count by", index ? [["", "nothing more"], ...others] : others, name, pick);
  });

/** @param {Schemas["ContextJoin"][]} between */
function betweenContexts(between) {
  /** @type {(id: string) => string} */
  const placed = (id) => `${nameOf(id)} from ${fragment(id).context}`;
  const known = between.filter(({ a, b }) => isKnown(a) && isKnown(b));
  return h(
    "section.panel",
    {},
    h("h2.title", {}, "Joins between contexts"),
    known.length
      ? joins.page(known, "ul.files", ({ a, b, status }) =>
          h("li", {}, link(`${placed(a)} joins ${placed(b)}`, `table/${a}`), status === "accepted" && " (confirmed)"),
        )
      : soft("The layout has none."),
  );
}

/** @type {View} */
export const quantitiesView = {
  render() {
    if (!project().inOrder.length)
      return empty("There is nothing to count yet", link("Add photos", "photos", ".button.primary"));
    const known = quantities.get();
    if (!known) return waitingFor(quantities);
    const measures = MEASURES.filter((one) => one !== MEASURES[2] || known.total.weight_g !== null);
    const chartable = measures.filter(({ of }) => of(known.total) !== null);
    const [charted, unscaled] = [
      chartable.includes(chosen.charted) ? chosen.charted : MEASURES[0],
      known.total.without_scale,
    ];
    const by = quantities.isFresh || !chosenColumns().length ? known.by : chosenColumns();
    return h(
      "div.page",
      {},
      h("h1", {}, "Quantities"),
      h(
        "div.fields",
        {},
        columnPickers(by),
        select(
          "The bars show",
          chartable.map((one) => [one, one.label]),
          charted,
          (charted) => update(chosen, { charted }),
        ),
      ),
      unscaled.length > 0 &&
        h(
          "p.notice",
          {},
          `The area leaves out ${count(unscaled.length, "fragment")} with no scale: ${some(unscaled.map(nameOf), 10)}. `,
          link("Set the scale", "photos"),
        ),
      chart(known, measures, charted),
      h(
        "div.columns",
        {},
        savingPanel("quantities", by, h("h2.title", {}, "Save as a table")),
        betweenContexts(known.between_contexts),
      ),
    );
  },
};
