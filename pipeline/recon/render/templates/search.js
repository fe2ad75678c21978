// What the search box finds. "P 1" is part of "P 12", so a whole name counts for more than a part of one.

/** @import { Fragment } from "./content.js" */
/**
 * @typedef {object} Found
 * @property {Set<Fragment>} best those with the very number or id; or else the very photo or cell; or else a part
 * @property {Fragment[]} others that were found too
 * @property {boolean} isExact whether the best have the very number or id
 */

/** @param {string} text */
const folded = (text) => text.normalize("NFC").toLowerCase().replace(/\s+/g, " ").trim();

/** @param {Fragment[]} fragments @param {string} text @returns {Found | null} null where nothing is sought */
export function findFragments(fragments, text) {
  const sought = folded(text);
  if (!sought) return null;
  /** @type {[Fragment[], Fragment[], Fragment[]]} */
  const [named, placed, partial] = [[], [], []];
  for (const fragment of fragments) {
    const { id, inventory = "", source, context = "", sightings = [], columns = [], plaque = [] } = fragment;
    const cells = columns.flatMap(([heading, cell]) => [cell, `${heading} ${cell}`, `${heading}: ${cell}`]);
    const [names, places] = [
      [inventory, id, ...sightings].map(folded),
      [source, context, ...plaque, ...cells].map(folded),
    ];
    const texts = [...names, ...[source, context, ...plaque, ...columns.map(([, cell]) => cell)].map(folded)];
    if (names.includes(sought)) named.push(fragment);
    else if (places.includes(sought)) placed.push(fragment);
    else if (texts.some((text) => text.includes(sought))) partial.push(fragment);
  }
  const [best = [], ...others] = [named, placed, partial].filter((some) => some.length > 0);
  return { best: new Set(best), others: others.flat(), isExact: named.length > 0 };
}
