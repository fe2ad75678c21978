// Two fragments side by side. A tap on each rim says where they join, and recon works out how.
import { COLOURS, paintDot, paintFragment } from "../../canvas/paint.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { move, STILL } from "../../lib/geometry.js";
import { button, empty, link, row, soft } from "../../parts/controls.js";
import { update } from "../../state/app.js";
import { decide } from "../../state/changes.js";
import { following } from "../../state/following.js";
import {
  addPair,
  choose,
  chosen,
  clearTaps,
  groupOf,
  isAsking,
  pointed,
  pointing,
  tap,
  tapPairs,
} from "../../state/pointing.js";
import { extentOf, isKnown, nameOf } from "../../state/project.js";
import { CandidatesPart } from "./candidates.js";
import { Chooser } from "./chooser.js";

const SIDES = ["first", "second"];
const TAP_COLOURS = [COLOURS.picked, COLOURS.changed]; // of the first pair and the second
const SHOWN_WHOLE = 6; // fragments; of a larger group, the picture is fitted to the chosen one

const part = new CandidatesPart(pointed, (verdict) => {
  if (verdict !== "accept") return;
  clearTaps();
  choose(1, "");
});
const choosers = SIDES.map(() => new Chooser());
const fittedTo = ["", ""];

export const stages = SIDES.map((name, side) => {
  /** @type {Stage} */
  const stage = new Stage(`The ${name} fragment`, {
    extent: () => extentOf(groupOf(side).slice(0, groupOf(side).length > SHOWN_WHOLE ? 1 : SHOWN_WHOLE)),
    tap: (point) => tap(side, point),
    paint(pen) {
      const poses = new Map(groupOf(side));
      for (const [id, pose] of poses) paintFragment(pen, stage.camera, id, pose);
      for (const [index, { [side]: one }] of tapPairs().entries()) {
        const pose = one && poses.get(one.id);
        if (pose) paintDot(pen, stage.camera, move(pose, one.point), TAP_COLOURS[index], 8);
      }
    },
  });
  return stage;
});

/** @param {number} side */
function pane(side) {
  const [id, { length }] = [chosen(side), groupOf(side)];
  if (!id) return choosers[side].render(`The ${SIDES[side]} fragment`, (one) => choose(side, one), chosen(1 - side));
  if (fittedTo[side] !== `${id} ${length}`) stages[side].fit();
  fittedTo[side] = `${id} ${length}`;
  const tools = [
    h("strong", {}, `${nameOf(id)}${length > 1 ? ` and its group of ${length}` : ""}`),
    button("Choose another", () => choose(side, ""), ".small"),
  ];
  const hint = tapPairs().at(-1)?.[side] ? "" : "Tap the rim where they join, near the middle of the seam.";
  return h("div.work", { "data-side": side }, stages[side].render({ tools, hint, isPointing: true }));
}

function sayTheyJoin() {
  const poses = SIDES.map((_, side) => /** @type {Posed} */ ([chosen(side), STILL]));
  return decide("join", poses);
}

function below() {
  const unplaced = (following.get()?.unplaced ?? []).filter((pair) => pair.every(isKnown));
  if (!chosen(0) || !chosen(1))
    return empty(
      unplaced.length ? "You have said that these join. Where?" : "Choose two fragments that join",
      row(unplaced.map(([a, b]) => link(`${nameOf(a)} + ${nameOf(b)}`, `point/${a}/${b}`, ".button"))),
    );
  const pairs = tapPairs();
  const tools = [
    button("Add a second pair of taps", addPair, "", { disabled: pairs.length > 1 || !pairs[0].every(Boolean) }),
    button("Clear the taps", clearTaps, "", { disabled: !pairs[0].some(Boolean) }),
    button("Search without taps", () => update(pointing, { pairs: [[null, null]], isBlind: true })),
    button("They join, but I cannot say where", sayTheyJoin),
  ];
  const waiting = h("div.empty", {}, soft("The best three positions appear here."));
  return [h("div.tools", {}, tools), isAsking() ? part.tiles(pointing.isBlind ? ".strip" : ".three") : waiting];
}

const enlarged = () => (isAsking() ? pointed.shown : undefined);

/** @type {View} */
export const pointingView = {
  get stage() {
    return enlarged() ? part.stage : stages[0];
  },
  get keys() {
    return enlarged() ? part.keys : undefined;
  },
  render() {
    const [shown, title] = [enlarged(), h("h1.unseen", {}, "Point at a join")];
    if (shown) return h("div.work.whole", {}, title, part.enlarged(shown));
    return h("div.pointing-view", {}, title, pane(0), pane(1), h("div.work.below", {}, below()));
  },
};
