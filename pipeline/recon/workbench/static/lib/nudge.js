// Pulling a stretch of an outline aside. The rest stays exactly as it is.
import { between, distance, distanceToLine, indexOfLeast } from "./geometry.js";

const GRIP = 14; // CSS pixels
const REACH = 60; // along the outline on either side, so zooming in nudges a shorter stretch

/**
 * Gives the outline for each point that the grip is pulled to; or null where the outline is out of grip.
 * @type {(camera: Camera, ring: Point[], start: Point) => ((to: Point) => Point[]) | null}
 */
export function gripStretch({ scale }, ring, start) {
  if (distanceToLine([...ring, ring[0]], start) * scale > GRIP) return null;
  const points = subdivided(ring, REACH / scale / 12);
  const pulls = pullsAround(points, start, REACH / scale);
  return ([x, y]) => points.map(([u, v], at) => [u + pulls[at] * (x - start[0]), v + pulls[at] * (y - start[1])]);
}

/** @type {(ring: Point[], spacing: number) => Point[]} */
const subdivided = (ring, spacing) =>
  ring.flatMap((from, index) => {
    const to = ring[(index + 1) % ring.length];
    const length = Math.ceil(distance(from, to) / spacing);
    return Array.from({ length }, (_, step) => between(from, to, step / length));
  });

/** From 1 at the point nearest to the grip, falling smoothly to 0. @type {(points: Point[], grip: Point, reach: number) => number[]} */
function pullsAround(points, grip, reach) {
  const nearest = indexOfLeast(points.map((point) => distance(point, grip)));
  const pulls = points.map(() => 0);
  for (const way of [1, points.length - 1]) {
    for (let [index, along, steps] = [nearest, 0, 0]; along < reach && steps < points.length; steps++) {
      pulls[index] = Math.max(pulls[index], (1 + Math.cos((Math.PI * along) / reach)) / 2);
      const next = (index + way) % points.length;
      [index, along] = [next, along + distance(points[index], points[next])];
    }
  }
  return pulls;
}
