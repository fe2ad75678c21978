// What the hand is doing on the light table, painted over the resting fragments in every frame.
import { STILL, boxCentre, centre, compose, distance, inBox, middle, move } from "../common/geometry.js";
import { COLOURS, paintDot, paintFragment, paintLabel, paintLine, paintScaleBar, placedOutline } from "../common/paint.js";
import { project } from "../common/store.js";
import { placed, table } from "./model.js";

export const HANDLE = { radius: 13, grip: 26, stalk: 34 }; // CSS pixels
const MOST_OUTLINED = 100; // while they are dragged
const fragment = (id) => project.fragments.get(id);

export const hand = {
  focus: undefined, // the picked fragment that the panel is about
  pickedBox: null,
  pinnable: [],
  motion: STILL, // of what is being dragged
  gap: null,
  preview: null, // a fit, shown in its place
  measured: null,
  markingEdge: false,
};

// Above what is picked, but never out of the window.
export function handle(stage) {
  const pivot = boxCentre(hand.pickedBox);
  const top = Math.max(hand.pickedBox[1] - HANDLE.stalk / stage.view.scale, stage.toWorld([0, 85])[1]);
  return { pivot, knob: [pivot[0], Math.min(top, pivot[1] - HANDLE.stalk / stage.view.scale)] };
}

export function paintOverlay(context, stage, lifted) {
  const { view } = stage;
  const outline = (id, pose, style) => paintLine(context, view, placedOutline(fragment(id), pose), style);
  const visible = stage.visible();
  for (const [id, resting] of placed(lifted)) {
    const pose = compose(hand.motion, resting);
    if (!inBox(visible, centre(pose), fragment(id).reach)) continue;
    paintFragment(context, view, fragment(id), pose, 0.85);
    if (lifted.size < MOST_OUTLINED) outline(id, pose, { colour: COLOURS.picked, width: 2.5 });
  }
  for (const [id, pose] of lifted.size ? [] : placed(hand.pinnable)) {
    if (!table.picked.has(id)) outline(id, pose, { colour: COLOURS.picked, width: 1.5, dashed: true });
  }
  if (hand.markingEdge) {
    for (const side of fragment(hand.focus).sides)
      paintDot(context, view, move(table.poses.get(hand.focus), side[0]), COLOURS.edge, 6);
  } else if (table.picked.size) {
    const { pivot, knob } = handle(stage);
    const stalk = [move(hand.motion, [pivot[0], Math.max(hand.pickedBox[1], knob[1])]), move(hand.motion, knob)];
    paintLine(context, view, stalk, { colour: COLOURS.picked });
    paintDot(context, view, stalk[1], COLOURS.picked, HANDLE.radius);
    paintTurnSign(context, ...stage.toScreen(stalk[1]));
  }
  if (hand.gap) paintDot(context, view, hand.gap, COLOURS.picked, 7);
  if (hand.preview && !lifted.size) {
    paintFragment(context, view, fragment(hand.preview.id), hand.preview.pose, 0.9);
    outline(hand.preview.id, hand.preview.pose, { colour: "#fff", dashed: true });
  }
  if (hand.measured) {
    paintLine(context, view, hand.measured, { colour: "#000", width: 5 });
    paintLine(context, view, hand.measured, { colour: "#fff" });
    for (const end of hand.measured) paintDot(context, view, end, "#fff");
    paintLabel(context, view, middle(...hand.measured), measurement(), 15);
  }
  paintScaleBar(context, stage, project.state.unit);
}

function paintTurnSign(context, x, y) {
  context.strokeStyle = "#000";
  context.beginPath();
  context.arc(x, y, 6, 0.6, 5.5);
  context.moveTo(x + 5, y - 9);
  context.lineTo(x + 5, y - 4);
  context.lineTo(x, y - 3);
  context.stroke();
}

export const measurement = () => `${distance(...hand.measured).toFixed(1)} ${project.state.unit}`;
