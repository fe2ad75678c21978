// Pieces drawn as polygons on a grid, to be saved as an instance for `recon solve`. On the grid y runs up.
import { api } from "../common/api.js";
import { $, block, bullets, button, count, el, fill, heading, recall, remember, toast } from "../common/dom.js";
import { bounds, boxCentre, distance, grown, inside } from "../common/geometry.js";
import { paintDot, paintLabel, paintLine, roundLength } from "../common/paint.js";
import { grabCorner, isAt, paintSketch } from "../common/sketch.js";
import { Stage } from "../common/stage.js";
import { offerUndo } from "../common/store.js";

const FILLS = ["#c9604f", "#d9a441", "#6f9e7c", "#6b93c4", "#b58ac2"];

let { pieces, points } = recall("drawing") ?? { pieces: [], points: [] };
let picked = null; // a piece
let saved = null;
const history = [];
let latest = JSON.stringify({ pieces, points });

const onGrid = (point) => point.map(Math.round);

export const stage = new Stage($("#view-draw .stage"), {
  extent: () => grown(bounds([[0, 0], [24, -16], ...pieces.flat(), ...points]), 1),
  grab: (start) => grabCorner(stage.view, picked ?? points, start, changed, onGrid),
  tap(point) {
    const corner = onGrid(point);
    const atCorner = isAt(stage.view, point, corner) && pieces.flat().some((known) => distance(known, corner) === 0);
    const within = !points.length && !atCorner && pieces.findLast((piece) => inside(piece, point));
    if (within || picked) {
      picked = within || null;
      return render();
    }
    if (points.length > 2 && distance(corner, points[0]) === 0) return closePiece();
    if (!points.some((known) => distance(known, corner) === 0)) points.push(corner);
    changed();
  },
  paint(context) {
    const { view } = stage;
    paintGrid(context);
    pieces.forEach((piece, number) => {
      paintLine(context, view, piece, { colour: "#fff", fill: `${FILLS[number % FILLS.length]}c0`, width: 1.5 });
      paintLabel(context, view, boxCentre(bounds(piece)), `Piece ${number}`);
    });
    paintSketch(context, view, picked ?? points, Boolean(picked));
    if (points.length) {
      const [x, y] = points.at(-1);
      paintLabel(context, view, [x, y - 22 / view.scale], `${x}, ${-y || 0}`);
    }
  },
});
stage.fit();

function paintGrid(context) {
  const [left, top, right, bottom] = stage.visible();
  const step = Math.max(1, roundLength(45 / stage.view.scale));
  const line = (ends, at) =>
    paintLine(context, stage.view, ends, { colour: at % (5 * step) ? "#ffffff18" : "#ffffff45", width: 1 });
  for (let x = Math.ceil(left / step) * step; x < right; x += step)
    line(
      [
        [x, top],
        [x, bottom],
      ],
      x,
    );
  for (let y = Math.ceil(top / step) * step; y < bottom; y += step)
    line(
      [
        [left, y],
        [right, y],
      ],
      y,
    );
  paintDot(context, stage.view, [0, 0], "#fff", 3);
  paintLabel(context, stage.view, [-18 / stage.view.scale, 16 / stage.view.scale], "0, 0");
}

function closePiece() {
  if (points.length < 3) return;
  [pieces, points] = [[...pieces, points], []];
  changed();
}

function keepOnly(kept) {
  [pieces, points, picked] = [kept, [], null];
  changed();
}

function changed() {
  history.push(latest);
  store();
}

function store() {
  latest = JSON.stringify({ pieces, points });
  saved = null;
  remember("drawing", { pieces, points });
  render();
}

function takeBack() {
  ({ pieces, points } = JSON.parse(history.pop()));
  picked = null;
  store();
}

async function save() {
  saved = await api("instance", { rings: pieces });
  render();
  toast(`Saved ${count(pieces.length, "piece")}`);
}

function download() {
  const href = URL.createObjectURL(new Blob([saved.text], { type: "text/plain" }));
  el("a", { href, download: saved.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function render() {
  const action = (label, run, enabled, style = "") => button(label, run, style, { disabled: !enabled });
  fill(
    $("#view-draw aside"),
    block(
      el("h1", {}, "Draw pieces as polygons"),
      el("p.soft", {}, "For outlines without photos. The drawing is separate from the project's fragments."),
      bullets([
        "Tap the corners of a piece in turn.",
        "Tap its first corner again to close it.",
        "Tap inside a piece to drag its corners or delete it.",
      ]),
    ),
    block(
      heading(count(pieces.length, "piece")),
      el(
        "div.actions",
        {},
        action("Close this piece", closePiece, points.length > 2),
        picked
          ? action("Delete this piece", () => keepOnly(pieces.filter((piece) => piece !== picked)), true)
          : action("Clear all", () => keepOnly([]), pieces.length + points.length > 0),
        action("Save as an instance", save, pieces.length > 0 && !points.length, ".wide.primary"),
      ),
      saved && [
        el("p", {}, "Saved. To put the pieces together, run:"),
        el("p", {}, el("code", {}, `recon solve "${saved.path}"`)),
        button("Download a copy", download),
      ],
    ),
  );
  $("#view-draw .hint").textContent = points.length
    ? "Tap the next corner, or the white one to close the piece."
    : "Tap the grid to start a piece.";
  offerUndo({ possible: () => history.length > 0, run: takeBack });
  stage.redraw();
}
stage.host.classList.add("pointing");

export const drawView = { stage, render, keys: { escape: () => keepOnly(pieces) } };
