// How the fragments lie on the light table. Only pins go to the project; the rest is kept by the browser.
import { recall, remember } from "../common/dom.js";
import { bounds, centre, compose, distance, distanceToLine, inside, invert, move, shift } from "../common/geometry.js";
import { placedOutline } from "../common/paint.js";
import { forgetMoves, project, recordMove } from "../common/store.js";
import { wallsOnTable } from "./walls.js";

const TOUCHING = 0.12; // the widest gap of a seam, as a share of the smaller diameter

export const table = {
  poses: new Map(), // id to pose; replaced and never changed in place, so that Undo can keep the old one
  clusters: new Map(), // id to a number shared by fragments that lie together
  picked: new Set(),
  bodies: new Map(), // id to the fragments that decisions hold it to
  doubtful: [], // the joins of drafts that were laid here
  version: null,
  onRevert: () => {},
};

const fragment = (id) => project.fragments.get(id);
export const placed = (ids) => [...ids].map((id) => [id, table.poses.get(id)]);
export const extentOf = (poses) => bounds(poses.flatMap(([id, pose]) => placedOutline(fragment(id), pose)));
export const bodyOf = (id) => table.bodies.get(id) ?? [id];
export const clusterOf = (id) =>
  [...table.poses.keys()].filter((one) => table.clusters.get(one) === table.clusters.get(id));

const storageKey = () => `table ${project.state.folder}`;
const save = () =>
  remember(storageKey(), { version: table.version, poses: [...table.poses], clusters: [...table.clusters], doubtful: table.doubtful });

// Take in the server's state. Returns whether the table was laid out afresh.
export function follow(fromTable) {
  const { arrangement_version, bodies, walls } = project.state;
  const version = arrangement_version + walls.map(({ extent, places }) => [extent, places.map(({ id, pose }) => [id, pose])]);
  table.bodies = new Map(bodies.flatMap((body) => body.map((id) => [id, body])));
  if (version === table.version) return false;
  const kept = table.version === null && recall(storageKey());
  const stays = fromTable && table.fragmentsVersion === project.version;
  Object.assign(table, { version, fragmentsVersion: project.version });
  if (kept?.version === version) Object.assign(table, { poses: new Map(kept.poses), clusters: new Map(kept.clusters), doubtful: kept.doubtful ?? [] });
  else if (!stays) {
    forgetMoves();
    layOut();
  }
  save();
  return !stays;
}

// What has a place lies on its picture. Below are shelves of the other groups, the largest first.
function layOut() {
  const walls = wallsOnTable();
  const onWalls = new Set(walls.flatMap(({ places }) => places.map(({ id }) => id)));
  const groups = project.state.groups
    .map((members) => members.filter(([id]) => !onWalls.has(id)))
    .filter((members) => members.length)
    .map((members) => ({ members, box: extentOf(members) }));
  const space = 0.7 * project.typicalSize;
  const widthOf = ({ box }) => box[2] - box[0] + space;
  const heightOf = ({ box }) => box[3] - box[1] + space;
  const area = groups.reduce((sum, group) => sum + widthOf(group) * heightOf(group), 0);
  const shelf = groups.reduce((widest, group) => Math.max(widest, widthOf(group)), Math.max(Math.sqrt(2.2 * area), walls.at(-1)?.box[2] ?? 0));
  Object.assign(table, { poses: new Map(), clusters: new Map(), picked: new Set(), doubtful: [] });
  let [x, y, bottom] = [0, 0, 0];
  groups.forEach((group, number) => {
    if (x + widthOf(group) > shelf) [x, y] = [0, bottom];
    for (const [id, pose] of group.members) {
      table.poses.set(id, compose(shift(group.box, [x, y]), pose));
      table.clusters.set(id, number);
    }
    [x, bottom] = [x + widthOf(group), Math.max(bottom, y + heightOf(group))];
  });
  const groupOf = new Map(project.state.groups.flatMap((members, number) => members.map(([id]) => [id, number])));
  for (const { places, origin } of walls) {
    for (const { id, pose } of places) {
      table.poses.set(id, compose(origin, pose));
      table.clusters.set(id, groups.length + groupOf.get(id));
    }
  }
}

// Make one change that Undo can take back.
function undoably(change) {
  const { poses, clusters, picked } = table;
  Object.assign(table, { poses: new Map(poses), clusters: new Map(clusters) });
  change();
  save();
  recordMove(() => {
    Object.assign(table, { poses, clusters, picked });
    save();
    table.onRevert();
  });
}

export const tidy = () => undoably(layOut);

// To the right of everything else. Returns its box.
export function layDraft({ groups, joins }) {
  const motion = shift(extentOf(groups.flat()), [extentOf([...table.poses])[2] + project.typicalSize, 0]);
  undoably(() => {
    const first = 1 + Math.max(...new Set(table.clusters.values()));
    groups.forEach((members, number) => {
      for (const [id, pose] of members) {
        table.poses.set(id, compose(motion, pose));
        table.clusters.set(id, first + number);
      }
    });
    table.picked = new Set();
  });
  table.doubtful = [...table.doubtful, ...joins.filter((join) => join.doubtful).map(({ a, b }) => [a, b])];
  save();
  return extentOf(placed(groups.flat().map(([id]) => id)));
}

// The moved fragments leave their cluster, or go into that of the fragment `beside`.
export function moveTogether(ids, motion, beside = null) {
  undoably(() => {
    const cluster = beside === null ? 1 + Math.max(...new Set(table.clusters.values())) : table.clusters.get(beside);
    for (const id of ids) {
      const pose = table.poses.get(id);
      table.poses.delete(id); // set again last, so that it lies on top
      table.poses.set(id, compose(motion, pose));
      table.clusters.set(id, cluster);
    }
  });
}

export function gather(ids) {
  const cluster = table.clusters.get(ids.at(-1));
  table.clusters = new Map([...table.clusters, ...ids.flatMap(bodyOf).map((id) => [id, cluster])]);
  save();
}

export const near = (point, reach) =>
  [...table.poses]
    .filter(([id, pose]) => distance(point, centre(pose)) <= fragment(id).reach + reach)
    .map(([id]) => id);

export const fragmentAt = (point) =>
  near(point, 0).findLast((id) => inside(fragment(id).outline, move(invert(table.poses.get(id)), point)));

// Other fragments within `share` of a diameter of these.
export function around(ids, share) {
  const own = new Set(ids);
  const nearby = (id) => near(centre(table.poses.get(id)), fragment(id).reach + share * fragment(id).diameter);
  return [...new Set([...own].flatMap(nearby))].filter((id) => !own.has(id));
}

export function touching(ids) {
  const own = new Set(ids);
  const touches = (id, other) => {
    const gap = TOUCHING * Math.min(fragment(id).diameter, fragment(other).diameter);
    const rim = placedOutline(fragment(id), compose(invert(table.poses.get(other)), table.poses.get(id)));
    return rim.some((point) => distanceToLine(fragment(other).outline, point) < gap);
  };
  return around(own, TOUCHING).filter((other) =>
    around([other], TOUCHING).some((id) => own.has(id) && touches(id, other)),
  );
}
