// Pieces drawn as polygons on a grid, to be saved as an instance for `recon solve`. On the grid y runs up.
import { paintDot, paintLabel, paintLine, roundLength } from "../../canvas/paint.js";
import { grabCorner, isAt, paintSketch } from "../../canvas/sketch.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { bounds, boxCentre, grown } from "../../lib/geometry.js";
import { post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { actions, bullets, button, heading, soft } from "../../parts/controls.js";
import { say, update } from "../../state/app.js";
import { closePiece, drawing, keepOnly, onGrid, recordStep, takeBackStep, tapGrid } from "../../state/drawing.js";

const FILLS = ["#c9604f", "#d9a441", "#6f9e7c", "#6b93c4", "#b58ac2"];

/** @type {Stage} */
export const stage = new Stage("The grid", {
  extent: () => grown(bounds([[0, 0], [24, -16], ...drawing.pieces.flat(), ...drawing.points]), 1),
  grab: (start) => grabCorner(stage.camera, drawing.picked ?? drawing.points, start, recordStep, onGrid),
  tap: (point) => tapGrid(point, isAt(stage.camera, point, onGrid(point))),
  paint(pen) {
    const [{ camera }, { pieces, points, picked }] = [stage, drawing];
    paintGrid(pen);
    for (const [number, piece] of pieces.entries()) {
      paintLine(pen, camera, piece, { colour: "#fff", fill: `${FILLS[number % FILLS.length]}c0`, width: 1.5 });
      paintLabel(pen, camera, boxCentre(bounds(piece)), `Piece ${number}`);
    }
    paintSketch(pen, camera, picked ?? points, Boolean(picked));
    for (const [x, y] of points.slice(-1)) paintLabel(pen, camera, [x, y - 22 / camera.scale], `${x}, ${-y || 0}`);
  },
});
stage.fit();

/** @param {Pen} pen */
function paintGrid(pen) {
  const [[left, top, right, bottom], { camera }] = [stage.visible(), stage];
  const step = Math.max(1, roundLength(45 / camera.scale));
  /** @type {(from: Point, to: Point, at: number) => void} */
  const line = (from, to, at) =>
    paintLine(pen, camera, [from, to], { colour: at % (5 * step) ? "#ffffff18" : "#ffffff45", width: 1 });
  for (let x = Math.ceil(left / step) * step; x < right; x += step) line([x, top], [x, bottom], x);
  for (let y = Math.ceil(top / step) * step; y < bottom; y += step) line([left, y], [right, y], y);
  paintDot(pen, camera, [0, 0], "#fff", 3);
  paintLabel(pen, camera, [-18 / camera.scale, 16 / camera.scale], "0, 0");
}

async function save() {
  update(drawing, { saved: await post("/api/instance", { rings: drawing.pieces }) });
  say(`Saved ${count(drawing.pieces.length, "piece")}`);
}

function panel() {
  const { pieces, points, picked, saved } = drawing;
  /** @type {(label: string, run: () => unknown, isEnabled: boolean, style?: string) => Tag} */
  const action = (label, run, isEnabled, style = "") => button(label, run, style, { disabled: !isEnabled });
  const copy = saved && {
    href: `data:text/plain;charset=utf-8,${encodeURIComponent(saved.text)}`,
    download: saved.name,
  };
  return [
    h(
      "section",
      {},
      h("h1", {}, "Draw pieces as polygons"),
      soft("For outlines without photos. The drawing is separate from the project's fragments."),
      bullets([
        "Tap the corners of a piece in turn.",
        "Tap its first corner again to close it.",
        "Tap inside a piece to drag its corners or delete it.",
      ]),
    ),
    h(
      "section",
      {},
      heading(count(pieces.length, "piece")),
      actions(
        action("Close this piece", closePiece, points.length > 2),
        picked
          ? action("Delete this piece", () => keepOnly(pieces.filter((piece) => piece !== picked)), true)
          : action("Clear all", () => keepOnly([]), pieces.length + points.length > 0),
        action("Save as an instance", save, pieces.length > 0 && !points.length, ".wide.primary"),
      ),
      copy && [
        h("p", {}, "The exact polygon solver is a command: ", h("code", {}, `recon solve "${saved.path}"`)),
        h("a.button", copy, "Save a copy"),
      ],
    ),
  ];
}

/** @type {View} */
export const drawView = {
  stage,
  keys: { escape: () => keepOnly(drawing.pieces) },
  unsaved: () => (drawing.history.length ? { text: "The last step of the drawing", takeBack: takeBackStep } : null),
  render() {
    const hint = drawing.points.length
      ? "Tap the next corner, or the white one to close the piece."
      : "Tap the grid to start a piece.";
    return h("div.split", {}, h("div.work", {}, stage.render({ hint, isPointing: true })), h("aside", {}, panel()));
  },
};
