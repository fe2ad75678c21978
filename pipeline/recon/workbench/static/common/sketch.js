// A line or an outline drawn point by point. Points already set can be dragged.
import { distance } from "./geometry.js";
import { COLOURS, paintDot, paintLine } from "./paint.js";

const GRIP = 14; // CSS pixels

export function paintSketch(context, view, points, closed) {
  paintLine(context, view, points, { colour: "#000a", width: 5, closed });
  paintLine(context, view, points, { colour: COLOURS.picked, closed, fill: closed && `${COLOURS.picked}30` });
  points.forEach((point, index) => paintDot(context, view, point, index ? COLOURS.picked : "#fff", index ? 5 : 7));
}

export const isAt = (view, point, other) => distance(point, other) * view.scale < GRIP;

export function grabCorner(view, points, start, end, adjust = (point) => point) {
  const index = points.findLastIndex((point) => isAt(view, point, start));
  return index < 0 ? null : { move: (point) => (points[index] = adjust(point)), end };
}
