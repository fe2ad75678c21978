// Pieces drawn as polygons on a grid. They are no part of the project until they are saved.
import { distance, inside } from "../lib/geometry.js";
import { recall, remember } from "../lib/storage.js";
import { changed } from "./app.js";

/** @type {{ pieces: Point[][], points: Point[] }} */
const kept = recall("drawing", { pieces: [], points: [] });

export const drawing = {
  ...kept,
  /** @type {Point[] | null} one of the pieces */
  picked: null,
  /** @type {Schemas["SavedDrawing"] | null} */
  saved: null,
  /** @type {string[]} */
  history: [],
};
let latest = JSON.stringify(kept);

/** @type {(point: Point) => Point} */
export const onGrid = ([x, y]) => [Math.round(x), Math.round(y)];

/** @type {(point: Point, isNearGridPoint: boolean) => void} */
export function tapGrid(point, isNearGridPoint) {
  const [{ pieces, points, picked }, corner] = [drawing, onGrid(point)];
  /** @type {(known: Point) => boolean} */
  const isCorner = (known) => distance(known, corner) === 0;
  const beginsAtCorner = isNearGridPoint && pieces.flat().some(isCorner);
  const within = !points.length && !beginsAtCorner && pieces.findLast((piece) => inside(piece, point));
  if (within || picked) {
    drawing.picked = within || null;
    changed();
  } else if (points.length > 2 && isCorner(points[0])) closePiece();
  else if (!points.some(isCorner)) {
    points.push(corner);
    recordStep();
  }
}

export const closePiece = () => keepOnly([...drawing.pieces, drawing.points]);

/** @type {(pieces: Point[][]) => void} */
export function keepOnly(pieces) {
  Object.assign(drawing, { pieces, points: [], picked: null });
  recordStep();
}

export function recordStep() {
  drawing.history.push(latest);
  store();
}

export function takeBackStep() {
  Object.assign(drawing, JSON.parse(drawing.history.pop() ?? latest), { picked: null });
  store();
}

function store() {
  const { pieces, points } = drawing;
  [latest, drawing.saved] = [JSON.stringify({ pieces, points }), null];
  remember("drawing", { pieces, points });
  changed();
}
