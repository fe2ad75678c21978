// Setting a photo's scale: by confirming its bar, or by two points a known distance apart.
import { COLOURS, paintDot, paintLabel, paintLine } from "../../canvas/paint.js";
import { paintSketch } from "../../canvas/sketch.js";
import { h } from "../../lib/dom.js";
import { between } from "../../lib/geometry.js";
import { count, positiveNumber } from "../../lib/words.js";
import { actions, button, checkbox, form, link, numberField, soft, submit } from "../../parts/controls.js";
import { update } from "../../state/app.js";
import {
  bar,
  editing,
  measuresByBar,
  measuresByRuler,
  othersUnscaled,
  saveScale,
  scalesOthers,
} from "../../state/photo.js";

/** @type {(pen: Pen, camera: Camera) => void} */
export function paintScale(pen, camera) {
  if (!measuresByBar() || !bar.value) {
    paintSketch(pen, camera, editing.points, false);
    return;
  }
  const { ends, blocks } = bar.value;
  const [first, length] = [between(...ends, 1 / blocks), measuresByRuler() ? 10 : positiveNumber(editing.length)];
  paintLine(pen, camera, ends, { colour: "#000", width: 4, closed: false });
  paintLine(pen, camera, ends, { colour: COLOURS.picked, closed: false });
  for (let block = 0; block <= blocks; block++)
    paintDot(pen, camera, between(...ends, block / blocks), COLOURS.picked, 4);
  paintLine(pen, camera, [ends[0], first], { colour: COLOURS.unsupported, width: 6, closed: false });
  const [x, y] = between(ends[0], first);
  paintLabel(pen, camera, [x, y - 24 / camera.scale], length ? `${length} mm` : "One block", 14);
}

export function scaleHint() {
  if (measuresByRuler()) return "The blue dots should lie one centimetre apart.";
  if (measuresByBar() !== false) return "The blue dots should lie where the blocks meet.";
  return ["Tap the first point. Zoom in to be exact.", "Tap the second point.", "Drag a point to move it."][
    editing.points.length
  ];
}

/** @param {Photo} photo */
export function scalePanel(photo) {
  const [byBar, byRuler, others] = [measuresByBar(), measuresByRuler(), othersUnscaled().length];
  if (byBar === null) return [h("h1", {}, "Set the scale"), soft("Looking for the scale bar…")];
  const isReady = byRuler || (positiveNumber(editing.length) !== null && (byBar || editing.points.length === 2));
  const found = byRuler
    ? "recon has found a ruler with millimetre ticks, and marked one centimetre of it in orange."
    : `recon has found a scale bar with ${bar.value?.blocks} equal blocks, and marked one of them in orange.`;
  const rest = `the ${count(others, "other photo")} with no scale`;
  return form(
    saveScale,
    "",
    h("h1", {}, "Set the scale"),
    h(
      "p",
      {},
      byBar
        ? found
        : "Tap two points that are a known distance apart, such as the ends of a ruler. The farther apart, the better.",
    ),
    !byRuler &&
      numberField(
        byBar ? "Length of one block (mm)" : "Distance between them (mm)",
        editing.length,
        (length) => update(editing, { length }),
        {
          placeholder: byBar ? "Often 10" : "",
        },
      ),
    others > 0 &&
      checkbox(
        byBar
          ? `Also measure ${rest} by their own ${byRuler ? "rulers" : "bars"}`
          : `Also for ${rest}: the camera stood at the same height`,
        scalesOthers(),
        (toOthers) => update(editing, { toOthers }),
      ),
    actions(
      submit("Save the scale", { disabled: !isReady || editing.isSaving }),
      link("Cancel", `photos/${photo.key}`, ".button"),
      bar.value &&
        button(
          byBar ? "Tap two points instead" : "Use the scale bar instead",
          () => update(editing, { byPoints: byBar, length: "" }),
          ".wide.quiet",
        ),
    ),
  );
}
