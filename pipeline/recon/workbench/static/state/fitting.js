// Asking the server about the light table: what might fit, where something snaps, and its place on an old picture.
import { carried, centre, compose, distance, indexOfLeast, invert, move } from "../lib/geometry.js";
import { post } from "../lib/server.js";
import { say, versionOf } from "./app.js";
import { decide, saveDecision } from "./changes.js";
import { fragment, project } from "./project.js";
import { Remote } from "./remote.js";
import { around, isExcluded, movePicked, near, placed, poseOf, table, wallAt } from "./table.js";

export const fitting = {
  /** @type {Point | null} that was tapped */
  gap: null,
  /** The fit that is shown in its place, by its index. */
  shown: -1,
  withGroup: true,
};

/** The picked fragment that the panel is about. @returns {string | undefined} */
export const focus = () => table.picked.values().next().value;

export const fits = new Remote(() => {
  const id = focus();
  return JSON.stringify([versionOf("layout", "decisions"), fitting.gap, id, id && poseOf(id).map(Math.round)]);
}, findFits);

/** @returns {Promise<Fit[]>} */
async function findFits() {
  const [id, { gap }, { version, typicalSize }] = [focus(), fitting, project()];
  const spot = id ? centre(poseOf(id)) : gap;
  if (!spot) return [];
  const nearby = near(spot, 2.5 * Math.max(typicalSize, id ? fragment(id).reach : 0));
  // A loose neighbour on the shelf is not in the way, as it can be pushed aside.
  const obstacles = nearby.filter((one) => !id || table.clusters.get(one) === table.clusters.get(id));
  const found = await post("/api/fits", { around: placed(obstacles), fragment: id, point: id ? null : gap, version });
  const wall = !id && wallAt(spot);
  if (wall) {
    const lying = [...table.poses].filter(([, pose]) => wallAt(centre(pose))?.file === wall.file);
    const onto = invert(wall.origin);
    const asked = { file: wall.file, poses: carried(onto, lying), point: move(onto, spot), version };
    found.push(
      ...(await post("/api/wall/fits", asked)).map((fit) => ({ ...fit, pose: compose(wall.origin, fit.pose) })),
    );
    found.sort((one, other) => other.probability - one.probability);
  }
  fitting.shown = id ? -1 : 0;
  return found;
}

/** Those for what is picked now, or null while they are being looked for. */
export function currentFits() {
  const found = fits.get();
  return fits.isFresh ? (found ?? []).filter(({ id }) => table.poses.has(id)) : null;
}

export const shownFit = () => (fitting.gap || focus() ? currentFits()?.[fitting.shown] : undefined);

/** Null where the fragments have been moved again meanwhile. @type {<Value>(looking: Promise<Value>) => Promise<{ found: Value } | null>} */
async function whileUnmoved(looking) {
  const lying = () =>
    JSON.stringify(placed(table.picked).map(([id, pose]) => [id, pose.map((part) => part.toFixed(3))]));
  const before = lying();
  say("Looking for the fit…");
  const found = await looking;
  return lying() === before ? { found } : null;
}

export async function snap() {
  const [id, others] = [focus(), around(table.picked, 0.5).filter((one) => !isExcluded(one))];
  if (!id) return;
  const asked = { moving: placed(table.picked), fixed: placed(others), version: project().version };
  const answer = await whileUnmoved(others.length ? post("/api/snap", asked) : Promise.resolve(null));
  if (!answer) return;
  if (!answer.found) throw new Error("No fit was found here. Move it closer to where it belongs, then snap again.");
  const there = move(answer.found, centre(poseOf(id)));
  await movePicked(answer.found, others[indexOfLeast(others.map((one) => distance(there, centre(poseOf(one)))))]);
  say("Snapped. Pin it to make it a join.");
}

/** The picture that the picked fragments lie on, and their poses there. @type {(poses: Posed[]) => { file: string, poses: Posed[], origin: Pose, version: string }} */
function onPicture(poses) {
  const wall = wallAt(centre(poses[0][1]));
  if (!wall) throw new Error("Drag it onto the old picture first.");
  return {
    file: wall.file,
    poses: carried(invert(wall.origin), poses),
    origin: wall.origin,
    version: project().version,
  };
}

export async function snapToPicture() {
  const { origin, ...asked } = onPicture(placed(table.picked));
  const answer = await whileUnmoved(post("/api/wall/snap", asked));
  if (!answer) return;
  if (!answer.found) throw new Error("The picture has nothing like it here. Move it closer, then snap again.");
  await movePicked(compose(origin, compose(answer.found, invert(origin))));
  say("Snapped to the picture. Accept the place to keep it.");
}

/** @type {(poses: Posed[], accepted: boolean) => Promise<boolean>} */
export function answerPlaces(poses, accepted) {
  const { origin, ...asked } = onPicture(poses);
  return saveDecision((overrules) => post("/api/wall/place", { ...asked, accepted, overrules }));
}

/** @type {(fit: Fit) => Promise<boolean>} */
export const refuseFit = ({ id, pose, against }) =>
  against ? decide("reject", [...placed([against]), [id, pose]]) : answerPlaces([[id, pose]], false);
