// What each tab lists.
import { fragmentCard, groupCard, lotCard, pairCard } from "./cards.js";
import { content, fragmentAt, isAlone, joins, membersOf, suggestions } from "./content.js";

/** @import { Fragment, Pair } from "./content.js" */
/** @typedef {{fragments: Fragment[], unsupported?: boolean, card: (marked: Set<Fragment>) => HTMLElement}} Item */
/** @typedef {{name: string, help: string, items: Item[], perPage: number}} Section */

/** @param {Pair} pair @returns {Item} */
function pairItem(pair) {
  return { fragments: [pair.a, pair.b], unsupported: pair.marks.includes("unsupported"), card: () => pairCard(pair) };
}

/** @param {string} lot @returns {Item} */
function lotItem(lot) {
  const drafts = content.drafts.filter((draft) => draft.lot === lot);
  return {
    fragments: drafts[0]?.places.map(([place]) => fragmentAt(place)) ?? [],
    card: () => lotCard({ lot, drafts }),
  };
}

/** @type {Record<string, Section>} */
export const sections = {
  groups: {
    name: "Groups",
    help: "Each group is a set of fragments that fit together. It may lie any way up. Choose a picture to enlarge it and see the names of the fragments.",
    items: content.groups.map((group) => ({
      fragments: membersOf(group.number),
      card: (marked) => groupCard(group, marked),
    })),
    perPage: 8,
  },
  ...(content.drafts.length > 0 && {
    drafts: {
      name: "Drafts",
      help: "Different ways in which each lot may go together, the best first. Green seams are sure. Dashed orange ones are doubtful: try them with the real pieces. In the workbench you can start the light table from any draft.",
      items: [...new Set(content.drafts.map(({ lot }) => lot))].map(lotItem),
      perPage: 6,
    },
  }),
  joins: {
    name: "Joins",
    help: "The joins that hold the groups together, most likely first. A loop supports a join when a chain of other joins puts the two fragments in the same position. A join with no loop rests on its own seam alone: try it with the real pieces before you rely on it.",
    items: joins.map(pairItem),
    perPage: 24,
  },
  suggestions: {
    name: "To try",
    help: "Possible joins that were not made, most likely first. Try them with the real pieces, and give your answers in the workbench: the next assembly builds on them.",
    items: suggestions.map(pairItem),
    perPage: 24,
  },
  singles: {
    name: "Not joined",
    help: "Fragments for which no join was certain enough.",
    items: content.fragments
      .filter(isAlone)
      .map((fragment) => ({ fragments: [fragment], card: () => fragmentCard(fragment) })),
    perPage: 24,
  },
};
