// What the search box finds. "P 1" is part of "P 12", so a whole name counts for more than a part of one.

/** @import { Fragment } from "./content.js" */
/** @typedef {{exact: Set<Fragment>, partial: Set<Fragment>, best: Set<Fragment>}} Found */

/** @param {string} text */
const folded = (text) => text.normalize("NFC").toLowerCase().replace(/\s+/g, " ").trim();

/** @param {Fragment[]} fragments @param {string} text @returns {Found | null} null where nothing is sought */
export function findFragments(fragments, text) {
  const sought = folded(text);
  if (!sought) return null;
  /** @type {[Set<Fragment>, Set<Fragment>]} */
  const [exact, partial] = [new Set(), new Set()];
  for (const fragment of fragments) {
    const { id, inventory = "", source, context = "", sightings = [] } = fragment;
    const [names, others] = [[inventory, id, ...sightings].map(folded), [source, context].map(folded)];
    if (names.includes(sought)) exact.add(fragment);
    else if ([...names, ...others].some((name) => name.includes(sought))) partial.add(fragment);
  }
  return { exact, partial, best: exact.size ? exact : partial };
}

/**
 * Those with a fragment that was found: first all with an exact one, and otherwise in their own order.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => Fragment[]} fragmentsOf
 * @param {Found} found
 */
export function rankItems(items, fragmentsOf, { exact, partial }) {
  /** @param {Item} item @param {Set<Fragment>} among */
  const has = (item, among) => fragmentsOf(item).some((fragment) => among.has(fragment));
  return [...items.filter((item) => has(item, exact)), ...items.filter((item) => !has(item, exact) && has(item, partial))];
}
