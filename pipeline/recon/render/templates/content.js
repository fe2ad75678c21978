// The results, as render/report.py packs them into the page.

/** @typedef {[number, number, number, number, number, number]} Matrix In the order of SVG's matrix(). */
/** @typedef {[file: string, width: number, height: number, toPlane: Matrix]} Picture */
/**
 * @typedef {object} Fragment
 * @property {string} id
 * @property {string} source
 * @property {number} group
 * @property {Picture} picture
 * @property {number[]} outline x and y in turn, in the picture's pixels
 * @property {string[]} [sightings] its other ids
 * @property {string} [inventory]
 * @property {string} [context]
 * @property {string} [note]
 * @property {[heading: string, cell: string][]} [columns] the rest of its row of the register
 * @property {string[]} [plaque] its plaque's name, and then the former ones
 * @property {string} [flags]
 */
/**
 * @typedef {object} Group
 * @property {number} number
 * @property {string} title
 * @property {string[]} former the names that it had before
 * @property {number} joins
 * @property {boolean} draft
 * @property {number[]} size
 * @property {Picture} picture
 * @property {string} full
 */
/** @typedef {{lot: string, places: [number, Matrix][], seams: [doubtful: number, points: number[]][]}} Draft */
/** @typedef {"accepted" | "in_loop" | "unsupported" | "doubtful"} Mark */
/**
 * @template More
 * @typedef {[a: number, b: number, probability: number, seam: number, gap: number, phrases: number[], More]} Packed
 */
/**
 * @typedef {object} Pair
 * @property {number} number as in joins.csv
 * @property {Fragment} a
 * @property {Fragment} b
 * @property {number} probability
 * @property {number} seam
 * @property {number} gap
 * @property {string[]} evidence
 * @property {Mark[]} marks of a join
 * @property {Matrix} [placeOfB] of a suggestion
 */
/**
 * @typedef {object} Content
 * @property {string} unit
 * @property {string} folder
 * @property {Fragment[]} fragments
 * @property {Group[]} groups
 * @property {Packed<Mark[]>[]} joins
 * @property {Packed<Matrix>[]} suggestions
 * @property {Draft[]} drafts
 * @property {string[]} phrases
 */

/** @type {Content} */
export const content = JSON.parse(document.getElementById("content")?.textContent ?? "");

/** @type {Map<number, Fragment[]>} */
const members = new Map();
for (const fragment of content.fragments) {
  if (!members.has(fragment.group)) members.set(fragment.group, []);
  members.get(fragment.group)?.push(fragment);
}

/** @param {number} group */
export const membersOf = (group) => members.get(group) ?? [];
/** @param {Fragment} fragment */
export const isAlone = (fragment) => membersOf(fragment.group).length === 1;
/** @param {Fragment} fragment */
export const nameOf = (fragment) => fragment.inventory ?? fragment.id;
/** @param {number} place */
export const fragmentAt = (place) => /** @type {Fragment} */ (content.fragments[place]);

/** @param {Packed<unknown>} packed @param {number} index @returns {Pair} */
function unpackPair([a, b, probability, seam, gap, phrases], index) {
  const evidence = phrases.map((number) => content.phrases[number] ?? "");
  return { number: index + 1, a: fragmentAt(a), b: fragmentAt(b), probability, seam, gap, evidence, marks: [] };
}

/** @type {Pair[]} */
export const joins = content.joins.map((packed, index) => ({ ...unpackPair(packed, index), marks: packed[6] }));
/** @type {Pair[]} */
export const suggestions = content.suggestions.map((packed, index) => ({
  ...unpackPair(packed, joins.length + index),
  placeOfB: packed[6],
}));
