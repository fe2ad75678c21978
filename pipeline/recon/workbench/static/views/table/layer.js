// The fragments at rest, painted once on a canvas larger than the window. Panning only shifts that canvas.
import { COLOURS, paintDot, paintFragment, paintLabel, paintLine, seamLine } from "../../canvas/paint.js";
import { imageAt, picturesVersion } from "../../canvas/pictures.js";
import {
  between,
  bounds,
  centre,
  corners,
  distance,
  distanceToLine,
  grown,
  inBox,
  indexOfLeast,
  move,
} from "../../lib/geometry.js";
import { address } from "../../lib/server.js";
import { fragment, nameOf, project, rimOf } from "../../state/project.js";
import { isExcluded, poseOf, table, wallsOnTable } from "../../state/table.js";
import { work } from "../../state/work.js";
import { paintPlacings, paintSheet, paintWallMarks } from "./restoring.js";

const MARGIN = 0.3; // of the window, on each side
const MOST_PIXELS = 16e6; // tablets refuse a larger canvas
const MARKS_FROM = 45; // a typical fragment's width on the screen
const LABELS_FROM = 100;

/** Quicker than the box of their rims, and a little larger. */
export function extentOfTable() {
  const circles = [...table.poses].map(([id, pose]) => grown([...centre(pose), ...centre(pose)], fragment(id).reach));
  return bounds([...circles, ...wallsOnTable().map(({ box }) => box)].flatMap(corners));
}

export class RestingLayer {
  #canvas = document.createElement("canvas");
  /** @type {{ box: Box, all: Box, scale: number, size: Point, count: number, shows: unknown[], pictures: string } | null} */
  #painted = null;
  #timer = 0;
  /** @type {Set<string>} being dragged, and so left out */
  lifted = new Set();

  /** @param {import("../../canvas/stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  /** @param {Pen} pen */
  paint(pen) {
    const { stage } = this;
    const shows = [table.poses, table.picked, this.lifted, work.changedIds];
    const isCurrent = this.#painted?.shows.every((one, index) => one === shows[index]) && this.#coversWindow();
    const { box, scale, size, pictures } = isCurrent && this.#painted ? this.#painted : this.#paintAfresh(shows);
    const zoomed = stage.camera.scale / scale;
    const [x, y] = stage.toScreen(corners(box)[0]).map((at) => Math.round(at * devicePixelRatio) / devicePixelRatio);
    pen.drawImage(this.#canvas, x, y, size[0] * zoomed, size[1] * zoomed);
    if (zoomed !== 1 || pictures !== picturesVersion()) this.#repaintSoon();
  }

  /** A sharper picture or zoom can wait until the hand is off the table. The more there is to paint, the longer. */
  #repaintSoon() {
    const repaint = () => {
      this.#timer = 0;
      if (this.stage.isTouched) return this.#repaintSoon();
      this.#painted = null;
      this.stage.redraw();
    };
    this.#timer ||= window.setTimeout(repaint, 100 + (this.#painted?.count ?? 0) / 2);
  }

  /** Beyond a side where nothing lies, it need not reach. */
  #coversWindow() {
    if (!this.#painted) return false;
    const [{ box, all }, seen] = [this.#painted, this.stage.visible()];
    return box.every((at, side) =>
      side < 2 ? Math.max(seen[side], all[side]) >= at : Math.min(seen[side], all[side]) <= at,
    );
  }

  /** @param {unknown[]} shows */
  #paintAfresh(shows) {
    const { stage } = this;
    const [{ scale }, margin] = [stage.camera, Math.round(MARGIN * Math.min(stage.width, stage.height))];
    const [width, height] = [stage.width + 2 * margin, stage.height + 2 * margin];
    const density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    Object.assign(this.#canvas, { width: Math.round(width * density), height: Math.round(height * density) });
    const pen = /** @type {Pen} */ (this.#canvas.getContext("2d"));
    pen.scale(density, density);
    const [camera, box] = [
      { scale, x: stage.camera.x + margin, y: stage.camera.y + margin },
      grown(stage.visible(), margin / scale),
    ];
    const shown = new Map(
      [...table.poses].filter(([id, pose]) => inBox(box, centre(pose), fragment(id).reach) && !this.lifted.has(id)),
    );
    paintWalls(pen, camera);
    for (const [id, pose] of shown) paintFragment(pen, camera, id, pose, isExcluded(id) ? 0.25 : 1);
    paintOutlines(pen, camera, shown);
    for (const wall of wallsOnTable()) paintPlacings(pen, camera, wall, shown);
    if (table.marks) paintMarks(pen, camera, shown, table.marks);
    this.#painted = {
      box,
      all: extentOfTable(),
      scale,
      size: [width, height],
      count: shown.size,
      shows,
      pictures: picturesVersion(),
    };
    return this.#painted;
  }
}

/** @type {(pen: Pen, camera: Camera) => void} */
function paintWalls(pen, camera) {
  const { x, y, scale } = camera;
  for (const wall of wallsOnTable()) {
    const { key, file, box } = wall;
    const image = file && imageAt(address("/api/restitution/picture", { wall: key, v: file + box.join() }));
    paintSheet(pen, camera, wall);
    pen.globalAlpha = 0.6;
    if (image)
      pen.drawImage(
        image,
        box[0] * scale + x,
        box[1] * scale + y,
        (box[2] - box[0]) * scale,
        (box[3] - box[1]) * scale,
      );
    pen.globalAlpha = 1;
    paintWallMarks(pen, camera, wall);
  }
}

/** @type {(pen: Pen, camera: Camera, shown: Map<string, Pose>) => void} */
function paintOutlines(pen, camera, shown) {
  const isLarge = project().typicalSize * camera.scale > MARKS_FROM;
  const settled = new Set(
    wallsOnTable().flatMap(({ places }) => places.filter((one) => one.accepted).map((one) => one.id)),
  );
  for (const [id, pose] of shown) {
    const colour =
      table.bodies.has(id) || settled.has(id) ? COLOURS.confirmed : work.changedIds.has(id) && COLOURS.changed;
    if (colour || isLarge)
      paintLine(pen, camera, rimOf(id, pose), { colour: colour || "#0007", width: colour && isLarge ? 2 : 1 });
  }
  for (const id of table.picked)
    if (shown.has(id))
      paintLine(pen, camera, rimOf(id, poseOf(id)), { colour: COLOURS.picked, width: isLarge ? 3 : 1.5 });
}

/** @type {(pen: Pen, camera: Camera, shown: Map<string, Pose>, marks: Schemas["LightTable"]) => void} */
function paintMarks(pen, camera, shown, { edges, ups, unsupported, doubtful }) {
  const width = project().typicalSize * camera.scale;
  /** @type {(lines: [string, Point[]][]) => Point[][]} */
  const lying = (lines) =>
    lines.filter(([id]) => shown.has(id)).map(([id, line]) => line.map((point) => move(poseOf(id), point)));
  /** @type {(pair: [string, string]) => boolean} */
  const liesTogether = ([a, b]) => shown.has(a) && shown.has(b) && table.clusters.get(a) === table.clusters.get(b);
  for (const line of lying(edges)) paintLine(pen, camera, line, { colour: COLOURS.edge, width: 4, closed: false });
  for (const arrow of lying(ups)) {
    paintLine(pen, camera, arrow, { colour: COLOURS.edge, closed: false });
    paintDot(pen, camera, arrow[1], COLOURS.edge, 4);
  }
  for (const [a, b] of width > MARKS_FROM ? unsupported.filter(liesTogether) : [])
    paintDot(pen, camera, onSeam(a, b), COLOURS.unsupported);
  for (const [a, b] of doubtful.filter(liesTogether))
    paintLine(pen, camera, seamLine([a, poseOf(a)], [b, poseOf(b)]), {
      colour: COLOURS.unsupported,
      width: 3,
      closed: false,
      dashed: true,
    });
  if (width > LABELS_FROM) for (const [id, pose] of shown) paintLabel(pen, camera, centre(pose), nameOf(id), 11);
}

/** Where the two rims come close, as near as may be to halfway between the fragments. @type {(a: string, b: string) => Point} */
function onSeam(a, b) {
  const [one, other] = [a, b].map((id) => rimOf(id, poseOf(id)));
  const halfway = between(centre(poseOf(a)), centre(poseOf(b)));
  return one[indexOfLeast(one.map((point) => distanceToLine(other, point) + 0.3 * distance(point, halfway)))];
}
