// One card for each group, join, suggestion or single fragment.
import { content, isAlone, membersOf, nameOf } from "./content.js";
import { element } from "./elements.js";
import { drawDraft, drawFragments, drawGroup, drawPair } from "./pictures.js";
import { openViewer } from "./viewer.js";

/** @import { Draft, Fragment, Group, Mark, Pair } from "./content.js" */
/** @import { Child } from "./elements.js" */

/** @type {Record<Mark, [kind: string, text: string]>} */
const BADGES = {
  accepted: ["firm", "Accepted by hand"],
  in_loop: ["firm", "Supported by a loop"],
  unsupported: ["weak", "No loop supports it"],
  doubtful: ["weak", "Only in a draft"],
};

const MOST_OTHERS = 12;

/** @param {number} number */
export const figure = (number) => number.toLocaleString("en");
/** @param {number} number @param {string} noun */
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
/** @param {string} text @param {Record<string, string>} state */
const link = (text, state) => element("a", { href: `#${new URLSearchParams(state)}` }, text);
/** @param {string} text Isolated, so that a name written from right to left does not reorder the words round it. */
const isolated = (text) => element("bdi", {}, text);
/** @param {Child[][]} parts */
const dotted = (parts) => parts.flatMap((part, i) => [i > 0 && " · ", ...part]);

/** @param {number} probability */
function percent(probability) {
  if (probability > 0.99) return "over 99%";
  return probability < 0.01 ? "under 1%" : `${Math.round(probability * 100)}%`;
}

/** @param {string} title @param {(enlarged: boolean) => SVGSVGElement} draw @param {Child[]} details */
function card(title, draw, ...details) {
  const onclick = () => openViewer(title, draw(true));
  const picture = element("button", { title: "Enlarge", onclick }, draw(false));
  picture.setAttribute("aria-label", `Enlarge: ${title}`);
  return element("article", {}, picture, element("div", {}, element("h2", {}, title), ...details));
}

/** @param {Fragment} fragment */
function whereabouts(fragment) {
  const facts = [
    ["Id ", nameOf(fragment) !== fragment.id && fragment.id],
    ["Photo ", fragment.source],
    ["Context ", fragment.context],
    ...(fragment.columns ?? []).map(([heading, cell]) => [`${heading}: `, cell]),
    ["", fragment.plaque?.[0]],
    ["Group\u00a0", !isAlone(fragment) && String(fragment.group)],
    ["Note: ", fragment.note],
    ["Doubt: ", fragment.flags],
  ];
  return element("small", {}, ...dotted(facts.flatMap(([name, value]) => (value ? [[name, isolated(value)]] : []))));
}

/** @param {Pair} pair */
export function pairCard(pair) {
  /** @param {string} letter @param {Fragment} fragment */
  const named = (letter, fragment) =>
    element("p", {}, `${letter}: `, element("b", {}, isolated(nameOf(fragment))), whereabouts(fragment));
  const noun = pair.placeOfB ? "Suggestion" : pair.marks.includes("doubtful") ? "Doubtful join" : "Join";
  const seam = `The seam is ${figure(Math.round(pair.seam))} ${content.unit} long, with a gap of ${pair.gap} ${content.unit}`;
  const badges = pair.marks.map((mark) => element("span", { className: `badge ${BADGES[mark][0]}` }, BADGES[mark][1]));
  const evidence = [seam, ...pair.evidence].map((phrase) => phrase.charAt(0).toUpperCase() + phrase.slice(1));
  return card(
    `${noun} ${figure(pair.number)}: ${percent(pair.probability)} likely`,
    () => drawPair(pair),
    badges.length > 0 && element("p", {}, ...badges),
    named("A", pair.a),
    named("B", pair.b),
    element("ul", {}, ...evidence.map((phrase) => element("li", {}, phrase))),
  );
}

/** @param {Group} group @param {Set<Fragment>} marked */
export function groupCard(group, marked) {
  const size = counted(membersOf(group.number).length, "fragment");
  const parts = [
    `${group.size.map(figure).join(" × ")} ${content.unit}`,
    link(counted(group.joins, "join"), { tab: "joins", group: String(group.number) }),
    link("What else may fit", { tab: "suggestions", group: String(group.number) }),
    element("a", { href: group.full }, "Full-size picture"),
  ];
  return card(
    `${group.title}: ${size}${group.draft ? " (draft; orange seams are doubtful)" : ""}`,
    (enlarged) => drawGroup(group, enlarged, marked),
    element("p", {}, ...dotted(parts.map((part) => [part]))),
    group.former.length > 0 && element("p", {}, "Formerly ", isolated(group.former.join(", "))),
  );
}

/** @param {{lot: string, drafts: Draft[]}} lot */
export function lotCard({ lot, drafts }) {
  const cards = drafts.map((draft, index) => {
    const doubtful = draft.seams.filter(([isDoubtful]) => isDoubtful).length;
    const counts = `${counted(draft.seams.length - doubtful, "sure join")}, ${doubtful} doubtful`;
    return card(`Draft ${index + 1}`, (enlarged) => drawDraft(draft, enlarged), element("p", {}, counts));
  });
  return element("section", {}, element("h2", {}, isolated(lot)), ...cards);
}

/** @param {Fragment[]} others found by the search, though less exactly @param {string} tab */
export function otherNames(others, tab) {
  const links = others.slice(0, MOST_OTHERS).map((one) => link(nameOf(one), { tab, find: nameOf(one) }));
  const rest = others.length > links.length ? ` and ${figure(others.length - links.length)} more` : "";
  return [...links.flatMap((one, i) => [i > 0 ? ", " : "Also found: ", one]), rest];
}

/** @param {Fragment} fragment */
export function fragmentCard(fragment) {
  const [group, find] = [String(fragment.group), fragment.id];
  const parts = isAlone(fragment)
    ? ["Not joined", link("What may fit", { tab: "suggestions", group })]
    : [
        link(`In ${fragment.plaque?.[0] ?? `group ${group}`}`, { tab: "groups", group, find }),
        link("Its joins", { tab: "joins", find }),
        link("What may fit", { tab: "suggestions", find }),
      ];
  const links = element("p", {}, ...dotted(parts.map((part) => [part])));
  return card(nameOf(fragment), () => drawFragments([{ fragment }]), whereabouts(fragment), links);
}
