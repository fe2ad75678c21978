// Fragments and photos as views show them, and the tools for looking at them.
import { seeing } from "../canvas/pictures.js";
import { h } from "../lib/dom.js";
import { bounds, boxCentre } from "../lib/geometry.js";
import { address } from "../lib/server.js";
import { byName } from "../lib/words.js";
import { app, update } from "../state/app.js";
import { cellOf, fragment, lotKinds, photoKeyOf, project } from "../state/project.js";
import { button, link, toggle, withKey } from "./controls.js";

/** @type {(photo: Photo, small?: boolean) => string} */
export const photoAddress = ({ key, version }, small = false) => address("/api/photo", { key, small, v: version });

/** @type {(id: string, turn: number) => Tag} */
export function sightingPicture(id, turn) {
  const photo = project().photos.find(({ key }) => key === photoKeyOf(id));
  const v = photo?.objects.find((one) => one.id === id)?.state;
  return h("img.sighting", { src: address("/api/sighting", { id, turn, v }), alt: id, loading: "lazy" });
}

/** @type {(photo: Photo, label: string, isSmall: boolean, ...marks: Content[]) => Tag} */
export function markedPhoto(photo, label, isSmall, ...marks) {
  const [width, height] = photo.size;
  const image = h("image", { href: photoAddress(photo, isSmall), width, height, preserveAspectRatio: "none" });
  return h("svg.photo", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, image, marks);
}

/** @type {(object: PhotoObject) => Tag} */
export const outlineMark = ({ outline, aside }) => h(`polygon${aside ? ".aside" : ""}`, { points: outline.join(" ") });

/** Where the real fragment lies: its numbers, and its place in its photo. @type {(id: string, caption?: string) => Tag} */
export function whereabouts(id, caption = "") {
  const { name, inventory, source, context, lot, note, columns, flags, sightings } = fragment(id);
  const [used, back] = [sightings[0], sightings.findLast((seen) => seen.back)];
  /** @type {(text: string | false) => Content} */
  const line = (text) => text && h("small", {}, text);
  return h(
    "div.card",
    {},
    placeInPhoto(used.id),
    h(
      "div",
      {},
      line(caption),
      h("strong", {}, name),
      line((Boolean(inventory) || used.id !== id) && used.id),
      h("small", {}, link(source, `photos/${photoKeyOf(used.id)}/${used.id}`)),
      [context && `Context ${context}`, lot && `Lot ${lot}`, note].map(line),
      line(columns.map((pair) => pair.join(" ")).join(" · ")),
      flags.map((flag) => h("small.doubt", {}, flag)),
    ),
    back && h("div.sides", {}, sightingPicture(used.id, 0), sightingPicture(back.id, back.turn), line("Face and back")),
  );
}

/** @type {(id: string) => Content} */
function placeInPhoto(id) {
  const photo = project().photos.find(({ key }) => key === photoKeyOf(id));
  const object = photo?.objects.find((one) => one.id === id);
  if (!photo || !object) return null;
  const box = bounds(object.outline);
  const [[cx, cy], r] = [boxCentre(box), 0.8 * Math.max(box[2] - box[0], box[3] - box[1])];
  return markedPhoto(photo, "Its place in the photo", true, outlineMark(object), h("circle", { cx, cy, r }));
}

export const seeingKeys = {
  c: () => update(seeing, { contrast: seeing.contrast === 4 ? 1 : 2 * seeing.contrast }),
  o: () => update(seeing, { ornament: !seeing.ornament }),
};

export const seeingTools = () => [
  button(withKey(`Contrast ${seeing.contrast}×`, "C"), seeingKeys.c, "", { title: "Bring out faint paint" }),
  toggle(withKey("Ornament", "O"), seeing.ornament, seeingKeys.o, {
    title: "Draw the lines and colours that recon has read",
  }),
];

const MOST_LOTS = 200; // a column with more values is no sorting into lots

/** @type {WeakMap<object, [within: string, lots: string[]][]>} */
const lotsOfProject = new WeakMap();

function allLots() {
  const known = project();
  /** @type {(within: string) => [string, string[]]} */
  const lotsWithin = (within) => [within, [...new Set(known.inOrder.map((one) => cellOf(one, within)))].sort(byName)];
  if (!lotsOfProject.has(known)) lotsOfProject.set(known, lotKinds().map(lotsWithin));
  return lotsOfProject.get(known) ?? [];
}

/** Holds the questions, the drafts and the table to one folder, or one value in a column of the register. */
export function lotFilter() {
  const groups = allLots().map(([within, lots]) => {
    const isSorting = lots.length <= MOST_LOTS || ["folder", "context", "lot"].includes(within);
    if (within !== app.filter.within && (lots.length < 2 || !isSorting)) return false;
    const options = lots.map((lot) => h("option", { value: JSON.stringify({ within, lot }) }, lot || `No ${within}`));
    return h("optgroup", { label: within }, options);
  });
  /** @type {Properties["onchange"]} */
  const onchange = ({ target }) => update(app, { filter: JSON.parse(target.value) });
  const all = h("option", { value: JSON.stringify({ within: null, lot: "" }) }, "All fragments");
  const value = JSON.stringify(app.filter);
  return groups.some(Boolean) && h("select.filter", { "aria-label": "Show only", value, onchange }, all, groups);
}
