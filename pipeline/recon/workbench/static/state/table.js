// How the fragments lie on the light table. A move shows at once, and is saved in the project behind it.
import { carried, centre, compose, distance, distanceToLine, inBox, inside, invert, move } from "../lib/geometry.js";
import { get, post } from "../lib/server.js";
import { app, beat, changed, versionOf } from "./app.js";
import { inTurn } from "./changes.js";
import { fragment, isKnown, passesFilter, project, rimOf } from "./project.js";
import { Remote } from "./remote.js";

const TOUCHING = 0.12; // the widest gap of a seam, as a share of the smaller diameter

export const table = {
  /** @type {Schemas["LightTable"] | null} */
  marks: null,
  /** @type {Map<string, Pose>} of those that are shown, the uppermost last; replaced whenever it changes */
  poses: new Map(),
  /** @type {Map<string, number>} shared by fragments that lie together */
  clusters: new Map(),
  /** @type {Map<string, string[]>} the fragments that decisions hold each one to */
  bodies: new Map(),
  /** @type {Set<string>} */
  picked: new Set(),
  /** While a hand is on the table, what others do has to wait. */
  isHeld: false,
};

/** @type {{ poses: Posed[], beside: string | null } | null} not sent yet, so a further move of the same can join it */
let unsent = null;
let [movesUnsaved, movesSaved, latestMove] = [0, 0, 0];
/** @type {unknown[]} */
let takenFrom = [];

export const stored = new Remote(
  () => versionOf("material", "layout", "decisions", "history", "study") + movesSaved,
  () => get("/api/table"),
);

/** To be called whenever the table is shown. */
export function followProject() {
  if (!movesUnsaved) stored.get();
  const isIdle = stored.isFresh && !movesUnsaved && !table.isHeld;
  const sources = [isIdle ? stored.value : table.marks, project(), app.filter];
  if (sources.every((source, index) => source === takenFrom[index])) return;
  takenFrom = sources;
  const marks = isIdle ? stored.value : table.marks;
  if (marks) takeIn(marks);
}

/** @type {(marks: Schemas["LightTable"]) => void} */
function takeIn(marks) {
  const pieces = marks.pieces.filter(([id]) => isKnown(id));
  const wanted = new Set(pieces.filter(([id]) => passesFilter(id)).map(([, , cluster]) => cluster));
  const shown = pieces.filter(([, , cluster]) => wanted.has(cluster));
  table.marks = marks;
  table.poses = new Map(shown.map(([id, pose]) => [id, pose]));
  table.clusters = new Map(shown.map(([id, , cluster]) => [id, cluster]));
  table.bodies = new Map(marks.bodies.flatMap((body) => body.map((id) => [id, body])));
  const picked = [...table.picked].filter((id) => table.poses.has(id)).flatMap(bodyOf);
  if (picked.length !== table.picked.size || picked.some((id) => !table.picked.has(id))) table.picked = new Set(picked);
  latestMove = marks.move;
}

/** @type {(id: string) => Pose} */
export function poseOf(id) {
  const pose = table.poses.get(id);
  if (!pose) throw new Error(`${id} is not on the table.`);
  return pose;
}
/** @type {(ids: Iterable<string>) => Posed[]} */
export const placed = (ids) => [...ids].map((id) => [id, poseOf(id)]);
/** Itself first. @type {(id: string) => string[]} */
export const bodyOf = (id) => [id, ...(table.bodies.get(id) ?? []).filter((one) => one !== id && table.poses.has(one))];
/** @type {(id: string) => string[]} */
export const clusterOf = (id) =>
  [...table.poses.keys()].filter((one) => table.clusters.get(one) === table.clusters.get(id));
/** @type {(id: string) => boolean} */
export const isExcluded = (id) => table.marks?.excluded.includes(id) ?? false;

/** The first is the one that the panel is about. @type {(ids: string[]) => void} */
export function pick(ids) {
  table.picked = new Set(ids.flatMap(bodyOf));
  changed();
}

/**
 * They leave their cluster, or go into that of the fragment `beside`.
 * @type {(poses: Posed[], beside?: string | null) => Promise<void>}
 */
export async function lay(poses, beside = null) {
  const cluster = table.clusters.get(beside ?? "") ?? 1 + Math.max(...new Set(table.clusters.values()));
  const moved = new Set(poses.map(([id]) => id));
  table.poses = new Map([...[...table.poses].filter(([id]) => !moved.has(id)), ...poses]);
  table.clusters = new Map([...table.clusters].map(([id, own]) => [id, moved.has(id) ? cluster : own]));
  changed();
  if (unsent?.poses.length === moved.size && unsent.poses.every(([id]) => moved.has(id))) {
    Object.assign(unsent, { poses, beside });
    return;
  }
  const [own, { version }] = [{ poses, beside }, project()];
  unsent = own;
  movesUnsaved++;
  await inTurn(async () => {
    if (unsent === own) unsent = null;
    try {
      latestMove = (await post("/api/table/move", { ...own, version, seen: latestMove })).move;
    } finally {
      await beat();
      [movesUnsaved, movesSaved] = [movesUnsaved - 1, movesSaved + 1]; // a refused move goes back with the next look
    }
  });
}

/** @type {(motion: Pose, beside?: string | null) => Promise<void>} */
export const movePicked = (motion, beside) => lay(carried(motion, placed(table.picked)), beside);

/**
 * Where a fit puts things: its fragment, and with `withGroup` those that lie with it. This is what is previewed too.
 * @type {(fit: Fit, withGroup: boolean) => Posed[]}
 */
export function laidByFit(fit, withGroup) {
  const ids = withGroup ? companionsOf(fit) : bodyOf(fit.id);
  return carried(compose(fit.pose, invert(poseOf(fit.id))), placed(ids));
}

/** Its cluster, unless it is to move within that cluster or on its picture. @type {(fit: Fit) => string[]} */
export function companionsOf({ id, against }) {
  const cluster = clusterOf(id);
  return (against ? cluster.includes(against) : wallAt(centre(poseOf(id)))) ? bodyOf(id) : cluster;
}

/** What is picked. One piece alone is pinned to those that it touches, but not to one that lies underneath. */
export function toPin() {
  const picked = [...table.picked].filter((id) => !isExcluded(id));
  if (!picked.length) return [];
  if (picked.some((id) => !bodyOf(picked[0]).includes(id))) return picked;
  const neighbours = around(picked, TOUCHING).filter(
    (other) => !isExcluded(other) && picked.some((id) => touches(id, other)) && !picked.some((id) => covers(id, other)),
  );
  return neighbours.length ? [...picked, ...neighbours] : [];
}

/** Its rim, in the other's frame. @type {(id: string, other: string) => Point[]} */
const rimOn = (id, other) => rimOf(id, compose(invert(poseOf(other)), poseOf(id)));
/** @type {(id: string, other: string) => number} */
const widestGap = (id, other) => TOUCHING * Math.min(fragment(id).diameter, fragment(other).diameter);

/** @type {(id: string, other: string) => boolean} */
function touches(id, other) {
  const [{ outline, reach }, gap] = [fragment(other), widestGap(id, other)];
  if (distance(centre(poseOf(id)), centre(poseOf(other))) > fragment(id).reach + reach + gap) return false;
  return rimOn(id, other).some((point) => distanceToLine(outline, point) < gap);
}

/** @type {(id: string, other: string) => boolean} */
const covers = (id, other) =>
  [
    [id, other],
    [other, id],
  ].some(([upper, lower]) => {
    const { outline } = fragment(lower);
    const points = [...rimOn(upper, lower), centre(compose(invert(poseOf(lower)), poseOf(upper)))];
    return points.some((point) => inside(outline, point) && distanceToLine(outline, point) > widestGap(id, other));
  });

/** @type {(point: Point, reach: number) => string[]} */
export const near = (point, reach) =>
  [...table.poses]
    .filter(([id, pose]) => distance(point, centre(pose)) <= fragment(id).reach + reach)
    .map(([id]) => id);

/** The uppermost. @type {(point: Point) => string | undefined} */
export const fragmentAt = (point) =>
  near(point, 0).findLast((id) => inside(fragment(id).outline, move(invert(poseOf(id)), point)));

/** Other fragments within `share` of a diameter of these. @type {(ids: Iterable<string>, share: number) => string[]} */
export function around(ids, share) {
  const own = new Set(ids);
  /** @type {(id: string) => string[]} */
  const nearby = (id) => near(centre(poseOf(id)), fragment(id).reach + share * fragment(id).diameter);
  return [...new Set([...own].flatMap(nearby))].filter((id) => !own.has(id));
}

/** @typedef {Wall & { box: Box, origin: Pose }} HungWall */

/** The blank sheets and the aligned old pictures, which lie on the table. @returns {HungWall[]} */
export const wallsOnTable = () =>
  (table.marks?.walls ?? []).flatMap((wall) => {
    if (!wall.corner || !wall.extent) return [];
    const [[x, y], [width, height]] = [wall.corner, wall.extent];
    return [{ ...wall, box: [x, y, x + width, y + height], origin: [1, 0, x, y] }];
  });

/** Only an old picture, which recon can search. @type {(point: Point) => HungWall | undefined} */
export const wallAt = (point) => wallsOnTable().find(({ box, is_old_picture }) => is_old_picture && inBox(box, point));
