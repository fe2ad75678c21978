// Pulling a stretch of an outline aside. The rest stays exactly as it is.
import { distance, distanceToLine } from "./geometry.js";

const GRIP = 14; // CSS pixels
const REACH = 60; // along the outline on either side, so zooming in nudges a shorter stretch

// Returns a gesture that passes each new outline to `show`, or null where the outline is out of grip.
export function grabStretch(view, ring, start, show, end) {
  if (distanceToLine([...ring, ring[0]], start) * view.scale > GRIP) return null;
  const reach = REACH / view.scale;
  const points = subdivided(ring, reach / 12);
  const pulls = pullsAround(points, start, reach);
  const pulled = ([x, y]) =>
    points.map(([u, v], index) => [u + pulls[index] * (x - start[0]), v + pulls[index] * (y - start[1])]);
  return { move: (point) => show(pulled(point)), end };
}

function subdivided(ring, spacing) {
  return ring.flatMap(([x, y], index) => {
    const [u, v] = ring[(index + 1) % ring.length];
    const length = Math.ceil(distance([x, y], [u, v]) / spacing);
    return Array.from({ length }, (_, step) => [x + ((u - x) * step) / length, y + ((v - y) * step) / length]);
  });
}

// From 1 at the point nearest to the grip, falling smoothly to 0.
function pullsAround(points, grip, reach) {
  const apart = points.map((point) => distance(point, grip));
  const nearest = apart.reduce((best, value, index) => (value < apart[best] ? index : best), 0);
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
