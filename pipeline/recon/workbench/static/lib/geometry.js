// Points, poses and boxes in a plane whose y runs down.

/** @type {Pose} */
export const STILL = [1, 0, 0, 0];
/** @type {(pose: Pose, point: Point) => Point} */
export const move = ([c, s, x, y], [u, v]) => [c * u - s * v + x, s * u + c * v + y];
/** @type {(second: Pose, first: Pose) => Pose} */
export const compose = (second, first) => [
  second[0] * first[0] - second[1] * first[1],
  second[1] * first[0] + second[0] * first[1],
  ...move(second, centre(first)),
];
/** @type {(pose: Pose) => Pose} */
export const invert = ([c, s, x, y]) => [c, -s, -c * x - s * y, s * x - c * y];
/** @type {(pose: Pose) => Point} */
export const centre = (pose) => [pose[2], pose[3]];
/** @type {(from: Point, to: Point) => Pose} */
export const shift = (from, to) => [1, 0, to[0] - from[0], to[1] - from[1]];
/** @type {(pivot: Point, angle: number) => Pose} */
export const turnAbout = (pivot, angle) => compose([Math.cos(angle), Math.sin(angle), ...pivot], shift(pivot, [0, 0]));
/** @type {(motion: Pose, placed: Posed[]) => Posed[]} */
export const carried = (motion, placed) => placed.map(([id, pose]) => [id, compose(motion, pose)]);

/** @type {(p: Point, q: Point) => number} */
export const distance = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
/** @type {(from: Point, to: Point) => number} */
export const bearing = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]);
/** @type {(p: Point, q: Point, share?: number) => Point} */
export const between = (p, q, share = 0.5) => [p[0] + share * (q[0] - p[0]), p[1] + share * (q[1] - p[1])];

/** @type {(points: Point[]) => Box} */
export function bounds(points) {
  /** @type {Box} */
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}
/** @type {(box: Box) => [Point, Point]} */
export const corners = ([left, top, right, bottom]) => [
  [left, top],
  [right, bottom],
];
/** @type {(box: Box) => Point} */
export const boxCentre = (box) => between(...corners(box));
/** @type {(box: Box, by: number) => Box} */
export const grown = ([left, top, right, bottom], by) => [left - by, top - by, right + by, bottom + by];
/** @type {(box: Box, point: Point, reach?: number) => boolean} */
export const inBox = (box, [x, y], reach = 0) =>
  x + reach >= box[0] && x - reach <= box[2] && y + reach >= box[1] && y - reach <= box[3];

/** @type {(ring: Point[], point: Point) => boolean} */
export function inside(ring, [x, y]) {
  let within = false;
  ring.forEach(([u, v], index) => {
    const [p, q] = ring[(index || ring.length) - 1];
    if (v > y !== q > y && x < ((p - u) * (y - v)) / (q - v) + u) within = !within;
  });
  return within;
}

/** @type {(line: Point[], point: Point) => number} */
export function distanceToLine(line, point) {
  let least = Infinity;
  for (let index = 1; index < line.length; index++) {
    const [[x, y], [u, v]] = [line[index - 1], line[index]];
    const along = ((point[0] - x) * (u - x) + (point[1] - y) * (v - y)) / ((u - x) ** 2 + (v - y) ** 2 || 1);
    least = Math.min(least, distance(point, between([x, y], [u, v], Math.max(0, Math.min(1, along)))));
  }
  return least;
}

/** @type {(values: number[]) => number} */
export const indexOfLeast = (values) => values.reduce((best, value, index) => (value < values[best] ? index : best), 0);
