// A small, still picture of some fragments as they lie.
import { h } from "../lib/dom.js";
import { boxCentre } from "../lib/geometry.js";
import { extentOf, isKnown } from "../state/project.js";
import { paintFragment } from "./paint.js";
import { picturesVersion } from "./pictures.js";

/** @type {WeakMap<HTMLCanvasElement, string>} */
const painted = new WeakMap();

/**
 * @param {string} style classes, as in ".thumbnail"
 * @param {{ label: string, size: Point, poses: Posed[], decorate?(pen: Pen, camera: Camera): void }} scene
 */
export function sceneCanvas(style, { label, size: [width, height], poses, decorate }) {
  /** @param {HTMLCanvasElement} canvas */
  function paint(canvas) {
    const [pen, key] = [canvas.getContext("2d"), picturesVersion() + JSON.stringify(poses)];
    if (!pen || painted.get(canvas) === key || !poses.length || !poses.every(([id]) => isKnown(id))) return;
    painted.set(canvas, key);
    const box = extentOf(poses);
    const [scale, [x, y]] = [0.92 * Math.min(width / (box[2] - box[0]), height / (box[3] - box[1])), boxCentre(box)];
    const camera = { scale, x: width / 2 - x * scale, y: height / 2 - y * scale };
    pen.clearRect(0, 0, width, height);
    for (const [id, pose] of poses) paintFragment(pen, camera, id, pose);
    decorate?.(pen, camera);
  }
  return h(`canvas.scene${style}`, {
    width,
    height,
    ref: paint,
    ...(label ? { role: "img", "aria-label": label } : {}),
  });
}
