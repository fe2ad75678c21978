// A point is [x, y], a pose is [cos, sin, x, y], and a box is [left, top, right, bottom].

export const STILL = [1, 0, 0, 0];
export const move = ([c, s, x, y], [u, v]) => [c * u - s * v + x, s * u + c * v + y];
export const compose = (second, first) => [
  second[0] * first[0] - second[1] * first[1],
  second[1] * first[0] + second[0] * first[1],
  ...move(second, centre(first)),
];
export const invert = ([c, s, x, y]) => [c, -s, -c * x - s * y, s * x - c * y];
export const centre = (pose) => [pose[2], pose[3]];
export const shift = (from, to) => [1, 0, to[0] - from[0], to[1] - from[1]];
export const turnAbout = (pivot, angle) => compose([Math.cos(angle), Math.sin(angle), ...pivot], shift(pivot, [0, 0]));

export const distance = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
export const bearing = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]);
export const middle = (p, q) => [(p[0] + q[0]) / 2, (p[1] + q[1]) / 2];

export function bounds(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}
export const boxCentre = (box) => middle(box.slice(0, 2), box.slice(2));
export const grown = ([left, top, right, bottom], by) => [left - by, top - by, right + by, bottom + by];
export const inBox = (box, [x, y], reach = 0) =>
  x + reach >= box[0] && x - reach <= box[2] && y + reach >= box[1] && y - reach <= box[3];

export function inside(ring, [x, y]) {
  let within = false;
  ring.forEach(([u, v], index) => {
    const [p, q] = ring.at(index - 1);
    if (v > y !== q > y && x < ((p - u) * (y - v)) / (q - v) + u) within = !within;
  });
  return within;
}

export function distanceToLine(line, point) {
  let least = Infinity;
  for (let index = 1; index < line.length; index++) {
    const [[x, y], [u, v]] = [line[index - 1], line[index]];
    const along = ((point[0] - x) * (u - x) + (point[1] - y) * (v - y)) / ((u - x) ** 2 + (v - y) ** 2 || 1);
    const share = Math.max(0, Math.min(1, along));
    least = Math.min(least, distance(point, [x + share * (u - x), y + share * (v - y)]));
  }
  return least;
}
