// What the hand is doing on the light table, painted over the resting fragments in every frame.
import { COLOURS, paintDot, paintFragment, paintLabel, paintLine, paintScaleBar } from "../../canvas/paint.js";
import { between, boxCentre, carried, centre, distance, inBox, move, STILL } from "../../lib/geometry.js";
import { fitting, focus, shownFit } from "../../state/fitting.js";
import { extentOf, fragment, project, rimOf } from "../../state/project.js";
import { laidByFit, placed, poseOf, table, toPin } from "../../state/table.js";

/** @typedef {import("../../canvas/stage.js").Stage} Stage */

export const HANDLE = { radius: 13, grip: 26, stalk: 34 }; // CSS pixels
const MOST_OUTLINED = 100; // while they are dragged

export const hand = {
  /** @type {"ruler" | "edge" | null} */
  tool: null,
  picksSeveral: false,
  /** Of what is being dragged. */
  motion: STILL,
  /** @type {[Point, Point] | null} */
  measured: null,
};

/** @type {{ poses: unknown, picked: unknown, box: Box, pinnable: string[] } | null} */
let known = null;

/** The box around what is picked, and what Pin would pin. They take too long to work out for every frame. */
export function selection() {
  const { poses, picked } = table;
  if (known?.poses !== poses || known.picked !== picked)
    known = { poses, picked, box: extentOf(placed(picked)), pinnable: toPin() };
  return known;
}

/** Above what is picked, but never out of the window. @type {(stage: Stage) => { pivot: Point, knob: Point }} */
export function handle(stage) {
  const [{ box }, stalk] = [selection(), HANDLE.stalk / stage.camera.scale];
  const [pivot, top] = [boxCentre(box), Math.max(box[1] - stalk, stage.toWorld([0, HANDLE.grip])[1])];
  return { pivot, knob: [pivot[0], Math.min(top, pivot[1] - stalk)] };
}

export const measurement = () => (hand.measured ? `${distance(...hand.measured).toFixed(1)} ${project().unit}` : "");

/** @type {(pen: Pen, stage: Stage, lifted: Set<string>) => void} */
export function paintOverlay(pen, stage, lifted) {
  const [{ camera }, id, fit] = [stage, focus(), !lifted.size && shownFit()];
  /** @type {(poses: Posed[], style: import("../../canvas/paint.js").LineStyle) => void} */
  function paintAbove(poses, style) {
    for (const [id, pose] of poses.filter(([id, pose]) => inBox(stage.visible(), centre(pose), fragment(id).reach))) {
      paintFragment(pen, camera, id, pose, 0.88);
      if (poses.length < MOST_OUTLINED) paintLine(pen, camera, rimOf(id, pose), style);
    }
  }
  paintAbove(carried(hand.motion, placed(lifted)), { colour: COLOURS.picked, width: 2.5 });
  for (const other of lifted.size ? [] : selection().pinnable.filter((one) => !table.picked.has(one)))
    paintLine(pen, camera, rimOf(other, poseOf(other)), { colour: COLOURS.picked, width: 1.5, dashed: true });
  if (id && hand.tool === "edge")
    for (const side of fragment(id).sides) paintDot(pen, camera, move(poseOf(id), side[0]), COLOURS.edge, 6);
  else if (id) paintHandle(pen, stage);
  if (fitting.gap) paintDot(pen, camera, fitting.gap, COLOURS.picked, 7);
  if (fit) paintAbove(laidByFit(fit, fitting.withGroup), { colour: "#fff", dashed: true });
  if (hand.measured) {
    paintLine(pen, camera, hand.measured, { colour: "#000", width: 5 });
    paintLine(pen, camera, hand.measured, { colour: "#fff" });
    for (const end of hand.measured) paintDot(pen, camera, end, "#fff");
    paintLabel(pen, camera, between(...hand.measured), measurement(), 15);
  }
  paintScaleBar(pen, camera);
}

/** @type {(pen: Pen, stage: Stage) => void} */
function paintHandle(pen, stage) {
  const { pivot, knob } = handle(stage);
  const [foot, head] = [move(hand.motion, [pivot[0], Math.max(selection().box[1], knob[1])]), move(hand.motion, knob)];
  paintLine(pen, stage.camera, [foot, head], { colour: COLOURS.picked });
  paintDot(pen, stage.camera, head, COLOURS.picked, HANDLE.radius);
  const [x, y] = stage.toScreen(head);
  pen.strokeStyle = "#000";
  pen.beginPath();
  pen.arc(x, y, 6, 0.6, 5.5);
  pen.moveTo(x + 5, y - 9);
  pen.lineTo(x + 5, y - 4);
  pen.lineTo(x, y - 3);
  pen.stroke();
}
