// The open project's fragments and photos, and how it stands.
import { bounds, move } from "../lib/geometry.js";
import { get } from "../lib/server.js";
import { byName, count } from "../lib/words.js";
import { app, linkTo, versionOf } from "./app.js";
import { Remote } from "./remote.js";

const QUIET_BEFORE_CHECKING_MS = 1200; // asking the solver takes the processor from the next answer

/** @param {Schemas["Material"]} described */
export function indexed({ version, unit, columns, fragments, photos }) {
  /** @type {Fragment[]} */
  const whole = fragments.map((one, index) => ({ ...one, outline: one.sides.flat(), index }));
  const sizes = whole.map((one) => one.diameter).sort((p, q) => p - q);
  return {
    version,
    unit,
    columns,
    photos,
    fragments: new Map(whole.map((one) => [one.id, one])),
    bySighting: new Map(whole.flatMap((one) => one.sightings.map(({ id }) => [id, one]))),
    inOrder: whole.toSorted((p, q) => byName(p.name, q.name)),
    photosInUse: new Set(whole.map(({ sightings }) => photoKeyOf(sightings[0].id))),
    typicalSize: sizes[sizes.length >> 1] ?? 1,
  };
}

export const material = new Remote(
  () => versionOf("material"),
  async () => indexed(await get("/api/fragments")),
);
const NOTHING = indexed({ version: "", unit: "px", columns: [], fragments: [], photos: [] });
export const project = () => material.value ?? NOTHING;

export const overview = new Remote(
  () => versionOf("material", "layout", "decisions", "history", "jobs") + app.doing.upload,
  () => get("/api/overview"),
);

const decided = () => versionOf("material", "layout", "decisions", "jobs");
let checkedFor = "";

/** The decisions that cannot all hold. What is known is shown at once, and the solver is asked after a pause. */
export const conflict = new Remote(
  () => decided() + (checkedFor === decided()),
  () => {
    const key = decided();
    const check = () => {
      if (key !== decided()) return;
      const isSolving = app.pulse?.jobs.some(({ state }) => state === "running");
      checkedFor = isSolving ? "" : key;
      conflict.get();
    };
    if (checkedFor !== key) setTimeout(check, QUIET_BEFORE_CHECKING_MS);
    return get("/api/conflict", { wait: checkedFor === key });
  },
);

/** Only for ids that are known to be there. @type {(id: string) => Fragment} */
export function fragment(id) {
  const found = project().fragments.get(id);
  if (!found) throw new Error(`${id} is no longer a fragment.`);
  return found;
}

/** @type {(id: string) => boolean} */
export const isKnown = (id) => project().fragments.has(id);
/** The inventory number, or else the id. @type {(id: string) => string} */
export const nameOf = (id) => project().fragments.get(id)?.name ?? id;
/** @type {(id: string, pose: Pose) => Point[]} */
export const rimOf = (id, pose) => fragment(id).outline.map((point) => move(pose, point));
/** @type {(placed: Posed[]) => Box} */
export const extentOf = (placed) => bounds(placed.flatMap(([id, pose]) => rimOf(id, pose)));

/** @type {(id: string) => boolean} */
export function passesFilter(id) {
  const { within, lot } = app.filter;
  return !within || (isKnown(id) && cellOf(fragment(id), within) === lot);
}

/** Under a heading of the register; or its folder. @type {(one: Fragment, heading: string) => string} */
export function cellOf(one, heading) {
  if (heading === "inventory" || heading === "context" || heading === "lot" || heading === "note") return one[heading];
  const isFolder = heading === "folder" && !project().columns.some((column) => column.heading === heading);
  return isFolder ? one.folder : (one.columns.find(([own]) => own === heading)?.[1] ?? "");
}

/** What fragments can be compared within, or held to. */
export const lotKinds = () =>
  [...new Set(["folder", "context", "lot", ...project().columns.map(({ heading }) => heading)])].filter(
    (heading) => heading !== "inventory" && heading !== "note",
  );

/** Those with exactly that number or id come first. @type {(text: string) => Fragment[]} */
export function findFragments(text) {
  const wanted = text.trim().toLowerCase();
  /** @type {(one: Fragment) => string[]} */
  const names = (one) => [one.inventory, ...one.sightings.map(({ id }) => id)].map((name) => name.toLowerCase());
  /** @type {(one: Fragment) => number} */
  const rank = (one) => {
    if (!wanted || names(one).includes(wanted)) return 0;
    if (names(one).some((name) => name.includes(wanted))) return 1;
    const cells = [one.context, one.lot, one.note, one.source, ...one.columns.map(([, cell]) => cell)];
    if (one.columns.some((pair) => pair.join(" ").toLowerCase() === wanted)) return 2;
    return cells.some((cell) => cell.toLowerCase().includes(wanted)) ? 2 : 3;
  };
  const ranks = project().inOrder.map(rank);
  return [0, 1, 2].flatMap((wantedRank) => project().inOrder.filter((_, index) => ranks[index] === wantedRank));
}

/** The photos that have fragments in use, but no scale. */
export const unscaledPhotos = () =>
  project().photos.filter(({ key, px_per_mm }) => !px_per_mm && project().photosInUse.has(key));

/** @type {(sighting: string) => string} */
export const photoKeyOf = (sighting) => sighting.slice(0, sighting.lastIndexOf("-"));

/** @returns {Notice[]} */
export function notices() {
  const unscaled = unscaledPhotos();
  const scale = unscaled.slice(0, 1).map(({ key, source }) => ({
    text: `There is no scale for ${unscaled.length > 1 ? count(unscaled.length, "photo") : source}, so nothing from there can be measured or printed at true size.`,
    buttons: [linkTo("Set the scale", `photos/${key}/scale`)],
  }));
  return [...scale, ...(overview.value?.notices ?? [])];
}
