// Drawing on a canvas whose units are CSS pixels. `view` takes world points to them.
import { distanceToLine, move } from "./geometry.js";
import { ornamentOf } from "./ornament.js";
import { picture } from "./pictures.js";

export const COLOURS = {
  picked: "#5db2ff",
  confirmed: "#4cd47f",
  unsupported: "#ffb02e",
  changed: "#f27fe0",
  edge: "#4fe3e0",
  ruled: "#1f5fff",
  arcs: "#00a35c",
};

const ORNAMENT_FROM = 60; // a fragment's reach on the screen

const onScreen = ({ x, y, scale }, [u, v]) => [u * scale + x, v * scale + y];

export function paintFragment(context, view, fragment, pose, opacity = 1) {
  const { reach } = fragment;
  const bitmap = picture(fragment, 2 * reach * view.scale * devicePixelRatio);
  if (!bitmap)
    return paintLine(context, view, placedOutline(fragment, pose), { fill: `rgb(139 133 123 / ${opacity})` });
  const [cos, sin] = [pose[0] * view.scale, pose[1] * view.scale];
  context.save();
  context.globalAlpha = opacity;
  context.transform(cos, sin, -sin, cos, ...onScreen(view, pose.slice(2)));
  context.drawImage(bitmap, -reach, -reach, 2 * reach, 2 * reach);
  context.restore();
  const ornament = opacity > 0.5 && reach * view.scale > ORNAMENT_FROM && ornamentOf(fragment);
  if (ornament) paintOrnament(context, view, ornament, pose);
}

function paintOrnament(context, view, ornament, pose) {
  const placed = (line) => line.map((point) => move(pose, point));
  for (const band of ornament.bands) paintLine(context, view, placed(band), { fill: "#1f5fff18" });
  for (const kind of ["ruled", "arcs"]) {
    for (const line of ornament[kind])
      paintLine(context, view, placed(line), { colour: COLOURS[kind], width: 1.5, closed: false });
  }
  for (const [spot, colour] of ornament.regions) paintDot(context, view, move(pose, spot), colour, 7);
}

export const placedOutline = (fragment, pose) => fragment.outline.map((point) => move(pose, point));

// The stretch of a fragment's rim that runs along another.
export function seamLine(fragment, pose, other, otherPose) {
  const [rim, across] = [placedOutline(fragment, pose), placedOutline(other, otherPose)];
  const distances = rim.map((point) => distanceToLine(across, point));
  const [farthest, limit] = [distances.indexOf(Math.max(...distances)), Math.min(...distances) + 0.1 * fragment.diameter];
  const order = rim.map((_, step) => (farthest + step) % rim.length);
  const isNear = (index) => distances[index] < limit;
  return order.slice(order.findIndex(isNear), order.findLastIndex(isNear) + 1).map((index) => rim[index]);
}

export function paintLine(context, view, points, { colour, fill, width = 2, closed = true, dashed = false }) {
  context.beginPath();
  for (const point of points) context.lineTo(...onScreen(view, point));
  if (closed) context.closePath();
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (!colour) return;
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round", lineCap: "round" });
  context.setLineDash(dashed ? [6, 6] : []);
  context.stroke();
  context.setLineDash([]);
}

export function paintDot(context, view, point, colour, radius = 5) {
  context.beginPath();
  context.arc(...onScreen(view, point), radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: colour, strokeStyle: "#000a", lineWidth: 1.5 });
  context.fill();
  context.stroke();
}

export function paintLabel(context, view, point, text, size = 12) {
  const [x, y] = onScreen(view, point);
  Object.assign(context, { font: `${size}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
  const width = context.measureText(text).width + 10;
  context.fillStyle = "#000a";
  context.fillRect(x - width / 2, y - size * 0.75, width, size * 1.5);
  context.fillStyle = "#fff";
  context.fillText(text, x, y + 1);
}

// The largest of 1, 2, 5, 10, 20... that is no more than `length`.
export function roundLength(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return Number((power * [5, 2, 1].find((step) => step * power <= length * 1.000001)).toPrecision(1));
}

export function paintScaleBar(context, stage, unit) {
  const screen = { x: 16, y: stage.height - 16, scale: 1 };
  const length = roundLength(110 / stage.view.scale);
  const width = length * stage.view.scale;
  const bar = [
    [0, -6],
    [0, 0],
    [width, 0],
    [width, -6],
  ];
  paintLine(context, screen, bar, { colour: "#000a", closed: false, width: 5 });
  paintLine(context, screen, bar, { colour: "#fff", closed: false });
  paintLabel(context, screen, [width / 2, -18], `${length} ${unit}`);
}
