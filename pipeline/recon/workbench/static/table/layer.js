// The fragments at rest, painted once on a canvas larger than the window. Panning only shifts that canvas.
import { centre, distance, distanceToLine, grown, inBox, middle, move } from "../common/geometry.js";
import { COLOURS, paintDot, paintFragment, paintLabel, paintLine, placedOutline, seamLine } from "../common/paint.js";
import { project } from "../common/store.js";
import { bodyOf, table } from "./model.js";
import { paintWalls, wallsOnTable } from "./walls.js";

const MARGIN = 0.3; // of the window, on each side
const MOST_PIXELS = 16e6; // tablets refuse a larger canvas
const MARKS_FROM = 45; // a typical fragment's width on the screen
const LABELS_FROM = 100;

export class RestingLayer {
  #canvas = document.createElement("canvas");
  #painted = null;
  #timer = 0;
  lifted = new Set(); // being dragged, and so left out

  constructor(stage) {
    this.stage = stage;
  }

  repaint() {
    this.#painted = null;
    this.stage.redraw();
  }

  // For changes that can wait until the hand is off the table: a sharper picture, or a sharper zoom.
  repaintSoon() {
    this.#timer ||= setTimeout(
      () => {
        this.#timer = 0;
        if (this.stage.touched) this.repaintSoon();
        else this.repaint();
      },
      200 + (this.#painted?.count ?? 0),
    ); // the more there is to paint, the less often
  }

  paint(context) {
    const { stage } = this;
    if (!this.#covers(stage.visible())) this.#paintAfresh();
    const { box, scale, width, height } = this.#painted;
    const zoomed = stage.view.scale / scale;
    const corner = stage.toScreen(box).map((at) => Math.round(at * devicePixelRatio) / devicePixelRatio);
    context.drawImage(this.#canvas, ...corner, width * zoomed, height * zoomed);
    if (zoomed !== 1) this.repaintSoon();
  }

  #covers(visible) {
    if (!this.#painted) return false;
    const { box, cut } = this.#painted;
    return [0, 1, 2, 3].every(
      (side) => !cut[side] || (side < 2 ? visible[side] >= box[side] : visible[side] <= box[side]),
    );
  }

  #paintAfresh() {
    const { stage } = this;
    const { scale } = stage.view;
    const margin = Math.round(MARGIN * Math.min(stage.width, stage.height));
    const [width, height] = [stage.width + 2 * margin, stage.height + 2 * margin];
    const density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    Object.assign(this.#canvas, { width: Math.round(width * density), height: Math.round(height * density) });
    const context = this.#canvas.getContext("2d");
    context.scale(density, density);
    const view = { scale, x: stage.view.x + margin, y: stage.view.y + margin };
    const box = grown(stage.visible(), margin / scale);
    const cut = [false, false, false, false]; // whether anything lies beyond each side
    const shown = new Map();
    for (const [id, pose] of table.poses) {
      const { reach } = project.fragments.get(id);
      const [x, y] = centre(pose);
      [x - reach < box[0], y - reach < box[1], x + reach > box[2], y + reach > box[3]].forEach(
        (out, side) => (cut[side] ||= out),
      );
      if (inBox(box, [x, y], reach) && !this.lifted.has(id)) shown.set(id, pose);
    }
    for (const wall of wallsOnTable())
      wall.box.forEach((at, side) => (cut[side] ||= side < 2 ? at < box[side] : at > box[side]));
    paintWalls(context, view);
    paintFragments(context, view, shown);
    this.#painted = { box, scale, width, height, cut, count: shown.size };
  }
}

function paintFragments(context, view, shown) {
  const { excluded, edges, unsupported, ups } = project.state;
  const width = project.typicalSize * view.scale;
  const settled = new Set(project.state.walls.flatMap(({ places }) => places.flatMap((one) => (one.accepted ? one.id : []))));
  for (const [id, pose] of shown)
    paintFragment(context, view, project.fragments.get(id), pose, excluded.includes(id) ? 0.25 : 1);
  for (const [id, pose] of shown) {
    const colour = project.changed.has(id) ? COLOURS.changed : (table.bodies.has(id) || settled.has(id)) && COLOURS.confirmed;
    const style = colour
      ? { colour, width: width > MARKS_FROM ? 2 : 1 }
      : width > MARKS_FROM && { colour: "#0007", width: 1 };
    if (style) paintLine(context, view, placedOutline(project.fragments.get(id), pose), style);
  }
  for (const id of [...table.picked].filter((id) => shown.has(id))) {
    const style = { colour: COLOURS.picked, width: width > MARKS_FROM ? 3 : 1.5 };
    paintLine(context, view, placedOutline(project.fragments.get(id), shown.get(id)), style);
  }
  for (const [id, points] of edges.filter(([id]) => shown.has(id))) {
    paintLine(
      context,
      view,
      points.map((point) => move(shown.get(id), point)),
      { colour: COLOURS.edge, width: 4, closed: false },
    );
  }
  for (const [a, b] of unsupported) {
    const together = shown.has(a) && shown.has(b) && table.clusters.get(a) === table.clusters.get(b);
    if (together && width > MARKS_FROM) paintDot(context, view, onSeam(a, b), COLOURS.unsupported);
  }
  for (const [a, b] of table.doubtful) {
    if (!shown.has(a) || !shown.has(b) || table.clusters.get(a) !== table.clusters.get(b) || bodyOf(a).includes(b)) continue;
    const line = seamLine(...[a, b].flatMap((id) => [project.fragments.get(id), shown.get(id)]));
    paintLine(context, view, line, { colour: COLOURS.unsupported, width: 3, closed: false, dashed: true });
  }
  for (const [id, arrow] of ups.filter(([id]) => shown.has(id))) {
    const [foot, head] = arrow.map((point) => move(shown.get(id), point));
    paintLine(context, view, [foot, head], { colour: COLOURS.edge, closed: false });
    paintDot(context, view, head, COLOURS.edge, 4);
  }
  if (width > LABELS_FROM) for (const [id, pose] of shown) paintLabel(context, view, centre(pose), id, 11);
}

// Where the two rims come close, as near as may be to halfway between the fragments.
function onSeam(a, b) {
  const [one, other] = [a, b].map((id) => placedOutline(project.fragments.get(id), table.poses.get(id)));
  const halfway = middle(centre(table.poses.get(a)), centre(table.poses.get(b)));
  const costs = one.map((point) => distanceToLine(other, point) + 0.3 * distance(point, halfway));
  return one[costs.indexOf(Math.min(...costs))];
}
