// A small picture of what a decision says, fetched once it scrolls into view.
import { api } from "../common/api.js";
import { el } from "../common/dom.js";
import { boxCentre, move } from "../common/geometry.js";
import { COLOURS, paintFragment, paintLine } from "../common/paint.js";
import { onPicture } from "../common/pictures.js";
import { project } from "../common/store.js";
import { extentOf } from "../table/model.js";

const [WIDTH, HEIGHT] = [300, 200];
const scenes = new WeakMap();

function paint(canvas) {
  const { poses = [], line } = scenes.get(canvas) ?? {};
  if (!poses.length || !poses.every(([id]) => project.fragments.has(id))) return;
  const box = extentOf(poses);
  const scale = 0.92 * Math.min(WIDTH / (box[2] - box[0]), HEIGHT / (box[3] - box[1]));
  const [x, y] = boxCentre(box);
  const view = { scale, x: WIDTH / 2 - x * scale, y: HEIGHT / 2 - y * scale };
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, WIDTH, HEIGHT);
  for (const [id, pose] of poses) paintFragment(context, view, project.fragments.get(id), pose);
  const placed = line?.map((point) => move(poses[0][1], point));
  if (placed) paintLine(context, view, placed, { colour: COLOURS.picked, width: 6, closed: false });
}

const watcher = new IntersectionObserver(async (entries) => {
  for (const { target, isIntersecting } of entries) {
    if (isIntersecting || !target.isConnected) watcher.unobserve(target);
    if (!isIntersecting) continue;
    scenes.set(target, await api(`decision?number=${target.dataset.number}`));
    paint(target);
  }
});
onPicture(() => document.querySelectorAll("#view-decisions:not([hidden]) canvas").forEach(paint));

export function decisionPicture({ number, kind, text }) {
  const canvas = el(`canvas.${kind}`, { width: WIDTH, height: HEIGHT, "data-number": number, "aria-label": text });
  watcher.observe(canvas);
  return canvas;
}
