// A line or an outline drawn point by point. Points already set can be dragged.
import { distance } from "../lib/geometry.js";
import { COLOURS, paintDot, paintLine } from "./paint.js";

const GRIP = 14; // CSS pixels

/** @type {(pen: Pen, camera: Camera, points: Point[], closed: boolean) => void} */
export function paintSketch(pen, camera, points, closed) {
  paintLine(pen, camera, points, { colour: "#000a", width: 5, closed });
  paintLine(pen, camera, points, { colour: COLOURS.picked, closed, fill: closed ? `${COLOURS.picked}30` : "" });
  for (const [index, point] of points.entries())
    paintDot(pen, camera, point, index ? COLOURS.picked : "#fff", index ? 5 : 7);
}

/** @type {(camera: Camera, point: Point, other: Point) => boolean} */
export const isAt = (camera, point, other) => distance(point, other) * camera.scale < GRIP;

/** @type {(camera: Camera, points: Point[], start: Point, end: () => void, adjust?: (point: Point) => Point) => Gesture | null} */
export function grabCorner(camera, points, start, end, adjust) {
  const index = points.findLastIndex((point) => isAt(camera, point, start));
  return index < 0 ? null : { move: (point) => points.splice(index, 1, adjust?.(point) ?? point), end };
}
