// Which fragments the Fragments view shows, in what order, and which of them are selected.
import { get, post } from "../lib/server.js";
import { byName } from "../lib/words.js";
import { changed, update, versionOf } from "./app.js";
import { cellOf, findFragments, isKnown, project } from "./project.js";
import { Remote } from "./remote.js";
import { finish } from "./work.js";

/**
 * Something to sort and filter by. A key that starts with a space is no heading of the register.
 * @typedef {object} Column
 * @property {string} key
 * @property {string} label
 * @property {(one: Fragment) => string} text
 * @property {(one: Fragment) => number} [amount] of a column of numbers; NaN for an empty cell
 * @property {(one: Fragment) => number} [rank] where it is sorted by something other than what it shows
 */
/** @typedef {{ key: string, value: string | null, from: string, to: string }} Filter a null `value` lets all pass */

export const [NAME, LIKENESS, SUGGESTED] = [" name", " likeness", " suggested"];
const GREY_BELOW = 8; // the chroma under which a colour has no hue to sort by

export const browsing = {
  asTable: false,
  search: "",
  sortKey: NAME,
  isReversed: false,
  /** The fragment by whose likeness the others are sorted. */
  model: "",
  suggestsLots: false,
  /** @type {Filter[]} */
  filters: [],
  /** @type {Set<string>} */
  selected: new Set(),
  /** Where a range that is selected with Shift begins. */
  anchor: "",
};

export const likeness = new Remote(
  () => versionOf("material") + browsing.model,
  async () => {
    const ids = isKnown(browsing.model) ? await get("/api/likeness", { id: browsing.model }) : [];
    return new Map(ids.map((id, rank) => [id, rank]));
  },
);

export const suggestedLots = new Remote(
  () => versionOf("material", "layout"),
  async () => new Map(await get("/api/lots")),
);

/** @type {(text: string) => number} */
const amountIn = (text) => Number.parseFloat(text.replace(/^[^\d-]*/, "").replace(",", "."));

/** Greys from dark to light, and then the colours round the wheel. @type {(one: Fragment) => number} */
function colourRank({ colour }) {
  if (!colour) return Number.NaN;
  const [lightness, a, b] = colour;
  return Math.hypot(a, b) < GREY_BELOW ? lightness - 100 : (Math.atan2(b, a) + 2.25 * Math.PI) % (2 * Math.PI);
}

/** Those that some fragment has a value in. @returns {Column[]} */
export function columns() {
  const lots = browsing.suggestsLots && suggestedLots.get();
  /** @type {(one: Fragment) => number} */
  const area = ({ area_mm2 }) => (area_mm2 === null ? Number.NaN : area_mm2 / 100);
  /** @type {(column: Schemas["ColumnCard"]) => Column} */
  const ofRegister = ({ heading, is_number }) => ({
    key: heading,
    label: heading,
    text: (one) => cellOf(one, heading),
    amount: is_number ? (one) => amountIn(cellOf(one, heading)) : undefined,
  });
  return [
    { key: NAME, label: "number", text: (one) => one.name },
    ...(lots
      ? [{ key: SUGGESTED, label: "suggested lot", text: (/** @type {Fragment} */ one) => lots.get(one.id) ?? "" }]
      : []),
    ...project()
      .columns.filter(({ heading }) => heading !== "inventory")
      .map(ofRegister),
    {
      key: " area",
      label: "size (cm²)",
      text: (one) => (one.area_mm2 === null ? "" : area(one).toFixed(1)),
      amount: area,
      rank: (one) => one.area,
    },
    { key: " ground", label: "ground colour", text: (one) => one.ground, rank: colourRank },
    { key: " photo", label: "photo", text: (one) => one.source },
  ];
}

/** @type {(column: Column, filter: Filter) => (one: Fragment) => boolean} */
function test({ text, amount }, { value, from, to }) {
  const [least, most] = [amountIn(from), amountIn(to)];
  if (!amount) return (one) => value === null || text(one) === value;
  if (Number.isNaN(least) && Number.isNaN(most)) return () => true;
  return (one) => !Number.isNaN(amount(one)) && !(amount(one) < least) && !(amount(one) > most);
}

/** Empty cells come last either way. @type {(fragments: Fragment[], column: Pick<Column, "text" | "amount" | "rank">) => Fragment[]} */
function sorted(fragments, { text, amount, rank = amount }) {
  const words = rank ? [] : [...new Set(fragments.map(text))].filter(Boolean).sort(byName);
  const [places, way] = [new Map(words.map((word, place) => [word, place])), browsing.isReversed ? -1 : 1];
  const keyed = fragments.map((one) => ({
    one,
    key: way * (rank ? rank(one) : (places.get(text(one)) ?? Number.NaN)),
  }));
  const [filled, empty] = [false, true].map((isEmpty) => keyed.filter(({ key }) => Number.isNaN(key) === isEmpty));
  return [...filled.sort((p, q) => p.key - q.key), ...empty].map(({ one }) => one);
}

/** @type {{ inputs: unknown[], fragments: Fragment[] }} */
let last = { inputs: [], fragments: [] };

/** It is worked out again only when something has changed, since scrolling asks for it all the time. */
export function shownFragments() {
  const { search, sortKey, isReversed, filters, suggestsLots } = browsing;
  const ranks = sortKey === LIKENESS ? likeness.get() : null;
  const inputs = [
    project(),
    search,
    sortKey,
    isReversed,
    JSON.stringify(filters),
    ranks,
    suggestsLots && suggestedLots.get(),
  ];
  if (inputs.every((input, index) => input === last.inputs[index])) return last.fragments;
  const known = new Map(columns().map((column) => [column.key, column]));
  let fragments = findFragments(search);
  for (const filter of filters) {
    const column = known.get(filter.key);
    if (column) fragments = fragments.filter(test(column, filter));
  }
  const column = ranks
    ? { text: () => "", rank: (/** @type {Fragment} */ one) => ranks.get(one.id) ?? Number.NaN }
    : known.get(sortKey);
  if (column && (sortKey !== NAME || isReversed)) fragments = sorted(fragments, column);
  last = { inputs, fragments };
  return fragments;
}

/** @type {(key: string) => void} */
export const sortBy = (key) =>
  update(browsing, { sortKey: key, isReversed: key === browsing.sortKey && !browsing.isReversed });

/** @type {(key: string) => void} */
export const addFilter = (key) =>
  update(browsing, { filters: [...browsing.filters, { key, value: null, from: "", to: "" }] });

/** With `isRange`, all from the last one that was picked to this one. @type {(id: string, isRange: boolean) => void} */
export function pick(id, isRange) {
  const { selected, anchor } = browsing;
  const ids = isRange ? shownFragments().map((one) => one.id) : [];
  const [first, second] = [ids.indexOf(anchor), ids.indexOf(id)].sort((p, q) => p - q);
  if (first >= 0) for (const between of ids.slice(first, second + 1)) selected.add(between);
  else if (!selected.delete(id)) selected.add(id);
  browsing.anchor = id;
  changed();
}

/** Only those that are shown count, so that nothing out of sight is changed. */
export const selection = () =>
  browsing.selected.size ? shownFragments().filter(({ id }) => browsing.selected.has(id)) : [];

/** @type {(heading: string, values: [id: string, cell: string][]) => Promise<Outcome | null>} */
export const saveCells = (heading, values) => finish(post("/api/work/cells", { heading, values }));
