// "These two join, here": two fragments, and a tap on each rim.
import { distance, indexOfLeast, invert, move } from "../lib/geometry.js";
import { get, post } from "../lib/server.js";
import { app, goTo, update, versionOf } from "./app.js";
import { fragment, isKnown, project, rimOf } from "./project.js";
import { Remote } from "./remote.js";
import { Candidates } from "./sheets.js";

/** @typedef {{ id: string, point: Point }} Tap in that fragment's frame */

export const pointing = {
  /** The two fragments that the taps are for. */
  chosen: "",
  /** @type {(Tap | null)[][]} pairs of taps; the last is the one being set */
  pairs: [[null, null]],
  /** Whether the search is to go on without taps. */
  isBlind: false,
};

/** The fragment chosen on the left (0) or the right (1), if any. @type {(side: number) => string} */
export const chosen = (side) => (app.place[0] === "point" && isKnown(app.place[side + 1]) ? app.place[side + 1] : "");

/** @type {(side: number, id: string) => void} */
export const choose = (side, id) =>
  goTo(["point", ...[0, 1].map((one) => (one === side ? id : chosen(one)))].join("/"));

export const clearTaps = () => update(pointing, { pairs: [[null, null]], isBlind: false });

export function tapPairs() {
  const key = JSON.stringify([chosen(0), chosen(1), project().version]);
  if (pointing.chosen !== key) Object.assign(pointing, { chosen: key, pairs: [[null, null]], isBlind: false });
  return pointing.pairs;
}

const whole = () => /** @type {Tap[][]} */ (tapPairs().filter((pair) => pair.every(Boolean)));
export const isAsking = () => Boolean(chosen(0) && chosen(1)) && (whole().length > 0 || pointing.isBlind);
export const addPair = () => update(pointing, { pairs: [...whole(), [null, null]] });

export const groups = [0, 1].map(
  (side) =>
    new Remote(
      () => versionOf("material", "layout", "decisions") + chosen(side),
      () => get("/api/find/group", { fragment: chosen(side) }),
    ),
);

/** The chosen fragment, and those joined to it. @type {(side: number) => Posed[]} */
export function groupOf(side) {
  const known = chosen(side) ? groups[side].get() : null;
  if (known?.[0][0] === chosen(side)) return known.filter(([id]) => isKnown(id));
  return chosen(side) ? [[chosen(side), [1, 0, 0, 0]]] : [];
}

/** It goes to the nearest rim. A second pair is on the same two fragments as the first. @type {(side: number, at: Point) => void} */
export function tap(side, at) {
  const pairs = tapPairs();
  const members = groupOf(side).filter(([id]) => pairs.length === 1 || id === pairs[0][side]?.id);
  const near = members.filter(([id, pose]) => distance(at, move(pose, [0, 0])) < 2 * fragment(id).reach);
  const spots = near.flatMap(([id, pose]) => rimOf(id, pose).map((point) => ({ id, pose, point })));
  if (!spots.length) return;
  const { id, pose, point } = spots[indexOfLeast(spots.map((one) => distance(one.point, at)))];
  const last = pairs[pairs.length - 1].with(side, { id, point: move(invert(pose), point) });
  update(pointing, { pairs: pairs.with(-1, last), isBlind: false });
}

function wanted() {
  const pairs = whole();
  const [a, b] = [0, 1].map((side) => pairs[0]?.[side].id ?? chosen(side));
  const taps = pairs.map(([here, there]) => /** @type {[Point, Point]} */ ([here.point, there.point]));
  return { a, b, taps, version: project().version };
}

export const pointed = new Candidates(wanted, () => post("/api/find/pair", wanted()));
