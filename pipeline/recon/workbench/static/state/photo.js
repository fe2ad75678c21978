// The photo that is open, and the correction or the scale that is being drawn on it.
import { distance } from "../lib/geometry.js";
import { get, post } from "../lib/server.js";
import { positiveNumber } from "../lib/words.js";
import { app, goTo, update } from "./app.js";
import { project, unscaledPhotos } from "./project.js";
import { Remote } from "./remote.js";
import { finish } from "./work.js";

/** @typedef {"split" | "redraw" | "nudge" | "trace" | "draw"} Tool */

export const editing = {
  /** The photo, and what is being done to it, to which all the rest belongs. */
  place: "",
  picked: "",
  /** @type {Tool | null} */
  tool: null,
  /** The picked object's state when the tool was taken up. */
  seen: "",
  /** @type {Point[]} */
  points: [],
  /** @type {Point[][]} the outline before each nudge */
  earlier: [],
  isSaving: false,
  byPoints: false,
  length: "",
  /** Whether the scale goes to the other photos that have none; by default, only where each has its own bar. */
  toOthers: /** @type {boolean | null} */ (null),
};

export const openPhoto = () => project().photos.find(({ key }) => key === app.place[1]);
export const isScaling = () => app.place[2] === "scale";
export const pickedObject = () => openPhoto()?.objects.find(({ id }) => id === editing.picked);
export const othersUnscaled = () => unscaledPhotos().filter(({ key }) => key !== app.place[1]);

export const bar = new Remote(
  () => app.place[1],
  () => get("/api/bar", { key: app.place[1] }),
);

/** Starts afresh when another photo, or other work on it, has been opened. */
export function followPlace() {
  const place = app.place.join("/");
  if (place === editing.place) return;
  const picked = isScaling() ? "" : (app.place[2] ?? "");
  Object.assign(editing, { place, picked, tool: null, points: [], earlier: [], length: "", toOthers: null });
  editing.byPoints = false;
}

/** @type {(tool: Tool | null) => Promise<void>} */
export async function takeUp(tool) {
  const seen = pickedObject()?.state ?? "";
  const points = tool === "nudge" ? await get("/api/outline", { id: editing.picked }) : [];
  update(editing, { tool, points, earlier: [], seen });
}

/** How many steps of drawing there are to take back. */
export const stepsDrawn = () =>
  editing.tool === "trace" ? 0 : (editing.tool === "nudge" ? editing.earlier : editing.points).length;

export function takeBackStep() {
  const { tool, points, earlier } = editing;
  if (tool === "nudge") update(editing, { points: earlier.at(-1), earlier: earlier.slice(0, -1) });
  else update(editing, { points: points.slice(0, -1) });
}

/** A scale has two points, and a third moves the nearer. @type {(point: Point) => void} */
export function addPoint(point) {
  const points = [...editing.points];
  const isThird = isScaling() && points.length === 2;
  points[isThird ? Number(distance(point, points[1]) < distance(point, points[0])) : points.length] = point;
  update(editing, { points });
}

/** @type {(submitted: Promise<JobReport>) => Promise<Outcome | null>} */
async function save(submitted) {
  update(editing, { isSaving: true });
  return finish(submitted).finally(() => update(editing, { isSaving: false }));
}

/** Of the picked object, or of the whole photo. @type {(action: Schemas["Correction"]["action"], whole?: boolean) => Promise<void>} */
export async function correct(action, whole = false) {
  const seen = whole ? null : editing.tool ? editing.seen : pickedObject()?.state;
  const id = whole ? app.place[1] : editing.picked;
  try {
    await save(post("/api/work/outline", { action, id, seen, points: editing.points }));
    await takeUp(null);
  } catch (error) {
    if (pickedObject()?.state !== editing.seen) await takeUp(null); // what was drawn is for something that is gone
    throw error;
  }
}

/**
 * By a tap, two corners of a box, or a drawn outline. With a fragment picked, it is that one which grows.
 * @type {(points: Point[]) => Promise<void>}
 */
export async function addOutline(points) {
  if (editing.isSaving) return;
  const { place, tool } = editing;
  editing.points = points;
  let isDone = tool === "trace"; // a drawing that was refused can still be put right
  try {
    await save(post("/api/work/add", { id: editing.picked || app.place[1], points }));
    isDone = true;
  } finally {
    if (isDone && editing.place === place && editing.tool === tool) update(editing, { points: [] });
  }
}

/** @type {(backs: boolean) => Promise<unknown>} */
export const nameBacks = (backs) => save(post("/api/work/backs", { key: app.place[1], backs }));

/** Null while the bar is still being looked for. */
export function measuresByBar() {
  if (editing.byPoints) return false;
  bar.get();
  return bar.isFresh ? bar.value !== null : null;
}

export const measuresByRuler = () => Boolean(measuresByBar() && bar.value?.is_ruler);

export const scalesOthers = () => editing.toOthers ?? measuresByBar() === true;

export async function saveScale() {
  const [length, [from, to], key] = [positiveNumber(editing.length), editing.points, app.place[1]];
  const keys = [key, ...(scalesOthers() ? othersUnscaled().map((photo) => photo.key) : [])];
  let submitted;
  if (measuresByRuler()) submitted = post("/api/work/scale-by-bar", { keys });
  else if (!length) throw new Error("Give the length in millimetres, such as 10.");
  else if (measuresByBar()) submitted = post("/api/work/scale-by-bar", { keys, block_mm: length });
  else submitted = post("/api/work/scale-by-points", { keys, ends: [from, to], length_mm: length });
  if ((await save(submitted)) && app.place[1] === key) goTo(`photos/${key}`);
}
