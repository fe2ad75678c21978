// What can be done with the selected fragments: setting a cell for all, and looking more closely at one.
import { h } from "../../lib/dom.js";
import { post } from "../../lib/server.js";
import { count, some } from "../../lib/words.js";
import { actions, button, field, form, link, row, soft, submit } from "../../parts/controls.js";
import { whereabouts } from "../../parts/fragments.js";
import { ask, update } from "../../state/app.js";
import { browsing, LIKENESS, saveCells, selection } from "../../state/browsing.js";
import { cellOf, photoKeyOf, project } from "../../state/project.js";
import { finish } from "../../state/work.js";

const USUAL_HEADINGS = ["context", "lot", "note", "mortar", "thickness_mm", "weight_g"];
const MOST_OFFERED = 50; // values, as the user types
const typed = { heading: "", value: "" };

/** @param {Fragment} one */
async function renumber({ id, inventory }) {
  const number = await ask({
    title: `The number of ${id}`,
    lines: [],
    field: { label: "Inventory number", value: inventory },
    choices: [],
  });
  if (number !== null && number !== inventory) await finish(post("/api/work/number", { id, number, seen: inventory }));
}

/** @param {Fragment} one */
function single(one) {
  const [{ id }, face, back] = [one, one.sightings[0].id, one.sightings.findLast((seen) => seen.back)?.id];
  return [
    whereabouts(id),
    actions(
      button(
        "Sort by likeness to it",
        () => update(browsing, { model: id, sortKey: LIKENESS, isReversed: false }),
        ".wide",
      ),
      button("Number it", () => renumber(one)),
      link("Light table", `table/${id}`, ".button"),
      link("Axis on the face", `axis/${photoKeyOf(face)}/${face}`, ".button"),
      back && link("Axis on the back", `axis/${photoKeyOf(back)}/${back}`, ".button"),
    ),
  ];
}

/** @type {(id: string, values: Iterable<string>) => Tag} */
const offered = (id, values) =>
  h(
    "datalist",
    { id },
    [...new Set(values)]
      .filter(Boolean)
      .slice(0, MOST_OFFERED)
      .map((value) => h("option", { value })),
  );

/** @param {Fragment[]} chosen */
function setting(chosen) {
  const [heading, value] = [typed.heading.trim(), typed.value.trim()];
  /** @type {(cell: string) => Promise<unknown>} */
  const save = (cell) =>
    saveCells(
      heading,
      chosen.map(({ id }) => [id, cell]),
    );
  return form(
    () => save(value),
    "",
    h(
      "div.actions",
      {},
      field("Column", typed.heading, (heading) => update(typed, { heading }), { list: "headings" }),
      field("Value", typed.value, (value) => update(typed, { value }), { list: "cells" }),
    ),
    offered("headings", [...project().columns.map((column) => column.heading), ...USUAL_HEADINGS]),
    offered("cells", heading ? project().inOrder.map((one) => cellOf(one, heading)) : []),
    row(
      submit(`Set for ${count(chosen.length, "fragment")}`, { disabled: !heading || !value }),
      button("Erase", () => save(""), "", { disabled: !heading }),
    ),
  );
}

function invitation() {
  const unnumbered = project().inOrder.filter(({ inventory }) => !inventory).length;
  return [
    soft("Select fragments to give them a value. With Shift, all that lie between two are selected."),
    unnumbered > 0 &&
      soft(
        `${count(unnumbered, "fragment")} ${unnumbered === 1 ? "has" : "have"} no inventory number. Give them one by one, or `,
        link("import your register", "import"),
        ".",
      ),
  ];
}

export function selectionPanel() {
  const chosen = selection();
  if (!chosen.length) return h("section", {}, invitation());
  return h(
    "section",
    {},
    h(
      "div.row.spread",
      {},
      h("h2.title", {}, `${chosen.length.toLocaleString("en")} selected`),
      button("Select none", () => update(browsing, { selected: new Set() }), ".small"),
    ),
    chosen.length === 1 ? single(chosen[0]) : soft(some(chosen.map(({ name }) => name))),
    setting(chosen),
  );
}
