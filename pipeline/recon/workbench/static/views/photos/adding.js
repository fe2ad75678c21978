// Adding a fragment that was missed, or what was cut from one: by a tap, a box or a drawn outline.
import { COLOURS, paintDot, paintLine } from "../../canvas/paint.js";
import { h } from "../../lib/dom.js";
import { actions, button, soft } from "../../parts/controls.js";
import { update } from "../../state/app.js";
import { addOutline, editing, takeUp } from "../../state/photo.js";
import { describeContent } from "./gallery.js";

const SMALLEST_BOX = 14; // CSS pixels; a shorter drag is an unsteady tap

/** A button that waits for a save. @type {(label: string, run: () => unknown, style?: string, isEnabled?: boolean) => Tag} */
export const action = (label, run, style = "", isEnabled = true) =>
  button(label, run, style, { key: label, disabled: editing.isSaving || !isEnabled });

/** @type {(camera: Camera, start: Point) => Gesture | null} */
export function dragBox(camera, start) {
  if (editing.isSaving) return null;
  let corner = start;
  return {
    move(point) {
      corner = point;
      editing.points = [start, corner];
    },
    end(isCancelled) {
      const sides = [0, 1].map((axis) => Math.abs(corner[axis] - start[axis]) * camera.scale);
      if (isCancelled) update(editing, { points: [] });
      else addOutline(Math.max(...sides) < SMALLEST_BOX ? [start] : [start, corner]);
    },
  };
}

/** The tap or the box, until its outline has come. @type {(pen: Pen, camera: Camera) => void} */
export function paintPrompt(pen, camera) {
  const [from, to] = editing.points;
  if (to)
    paintLine(pen, camera, [from, [to[0], from[1]], to, [from[0], to[1]]], {
      colour: COLOURS.picked,
      fill: `${COLOURS.picked}30`,
    });
  else if (from) paintDot(pen, camera, from, COLOURS.picked, 7);
}

export function addingHint() {
  if (editing.tool === "draw") return "Tap points all round the rim. Drag a point to move it.";
  if (editing.isSaving) return "Tracing the outline…";
  return editing.picked
    ? "Tap the paint that the outline leaves out, or drag a box over it."
    : "Tap a piece that has no green outline, or drag a box round it.";
}

/** @param {Photo} photo */
export function addingPanel(photo) {
  const { tool, points } = editing;
  return h(
    "section",
    {},
    h("h1", {}, "Add or mend"),
    soft(`${describeContent(photo)}.`),
    tool === "draw"
      ? actions(
          action("Add this outline", () => addOutline(points), ".wide.primary", points.length >= 3),
          action("Tap or drag a box instead", () => takeUp("trace"), ".wide"),
        )
      : [
          h(
            "p",
            {},
            "Tap a piece that was missed or set aside. If its outline comes out wrong, undo it and drag a box.",
          ),
          h("p", {}, "Where an outline cuts paint away, tap that paint."),
          soft("Each is saved at once. To move about, zoom with the wheel or use two fingers."),
          actions(action("Draw it by hand", () => takeUp("draw"), ".wide")),
        ],
    actions(action("Done", () => takeUp(null), tool === "draw" ? ".wide" : ".wide.primary")),
  );
}
