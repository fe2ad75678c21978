// Drawing on a canvas whose units are CSS pixels. The camera takes world points to them.
import { centre, distanceToLine, move } from "../lib/geometry.js";
import { fragment, project, rimOf } from "../state/project.js";
import { ornamentOf } from "./ornament.js";
import { pictureOf } from "./pictures.js";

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

/** @typedef {{ colour?: string, fill?: string, width?: number, closed?: boolean, dashed?: boolean }} LineStyle */

/** @type {(camera: Camera, point: Point) => Point} */
const onScreen = ({ x, y, scale }, [u, v]) => [u * scale + x, v * scale + y];

/** @type {(pen: Pen, camera: Camera, id: string, pose: Pose, opacity?: number) => void} */
export function paintFragment(pen, camera, id, pose, opacity = 1) {
  const { reach } = fragment(id);
  const picture = pictureOf(fragment(id), 2 * reach * camera.scale * devicePixelRatio);
  if (!picture) {
    paintLine(pen, camera, rimOf(id, pose), { fill: `rgb(139 133 123 / ${opacity})` });
    return;
  }
  const [cos, sin] = [pose[0] * camera.scale, pose[1] * camera.scale];
  pen.save();
  pen.globalAlpha = opacity;
  pen.transform(cos, sin, -sin, cos, ...onScreen(camera, centre(pose)));
  pen.drawImage(picture.bitmap, ...picture.crop, -reach, -reach, 2 * reach, 2 * reach);
  pen.restore();
  const ornament = opacity > 0.5 && reach * camera.scale > ORNAMENT_FROM && ornamentOf(fragment(id));
  if (ornament) paintOrnament(pen, camera, ornament, pose);
}

/** @type {(pen: Pen, camera: Camera, ornament: Schemas["OrnamentDrawing"], pose: Pose) => void} */
function paintOrnament(pen, camera, { bands, ruled, arcs, regions }, pose) {
  /** @type {(lines: Point[][], style: LineStyle) => void} */
  const paintAll = (lines, style) => {
    for (const line of lines)
      paintLine(
        pen,
        camera,
        line.map((point) => move(pose, point)),
        style,
      );
  };
  paintAll(bands, { fill: `${COLOURS.ruled}18` });
  paintAll(ruled, { colour: COLOURS.ruled, width: 1.5, closed: false });
  paintAll(arcs, { colour: COLOURS.arcs, width: 1.5, closed: false });
  for (const [spot, colour] of regions) paintDot(pen, camera, move(pose, spot), colour, 7);
}

/** The stretch of a fragment's rim that runs along another. @type {(one: Posed, other: Posed) => Point[]} */
export function seamLine(one, other) {
  const [rim, across] = [rimOf(...one), rimOf(...other)];
  const distances = rim.map((point) => distanceToLine(across, point));
  const farthest = distances.indexOf(Math.max(...distances));
  const limit = Math.min(...distances) + 0.1 * fragment(one[0]).diameter;
  const order = rim.map((_, step) => (farthest + step) % rim.length);
  /** @type {(index: number) => boolean} */
  const isNear = (index) => distances[index] < limit;
  return order.slice(order.findIndex(isNear), order.findLastIndex(isNear) + 1).map((index) => rim[index]);
}

/** @type {(pen: Pen, camera: Camera, points: Point[], style: LineStyle) => void} */
export function paintLine(pen, camera, points, { colour, fill, width = 2, closed = true, dashed = false }) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...onScreen(camera, point));
  if (closed) pen.closePath();
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
  if (!colour) return;
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round", lineCap: "round" });
  pen.setLineDash(dashed ? [6, 6] : []);
  pen.stroke();
  pen.setLineDash([]);
}

/** @type {(pen: Pen, camera: Camera, point: Point, colour: string, radius?: number) => void} */
export function paintDot(pen, camera, point, colour, radius = 5) {
  pen.beginPath();
  pen.arc(...onScreen(camera, point), radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: colour, strokeStyle: "#000a", lineWidth: 1.5 });
  pen.fill();
  pen.stroke();
}

/** @type {(pen: Pen, camera: Camera, point: Point, text: string, size?: number) => void} */
export function paintLabel(pen, camera, point, text, size = 12) {
  const [x, y] = onScreen(camera, point);
  Object.assign(pen, { font: `${size}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
  const width = pen.measureText(text).width + 10;
  pen.fillStyle = "#000a";
  pen.fillRect(x - width / 2, y - size * 0.75, width, size * 1.5);
  pen.fillStyle = "#fff";
  pen.fillText(text, x, y + 1);
}

/** Over the pixels of a picture of this size. @type {(pen: Pen, camera: Camera, image: CanvasImageSource | null, size: Point) => void} */
export function paintImage(pen, camera, image, [width, height]) {
  if (image) pen.drawImage(image, ...onScreen(camera, [-0.5, -0.5]), width * camera.scale, height * camera.scale);
}

/** The largest of 1, 2, 5, 10, 20... that is no more than `length`. @type {(length: number) => number} */
export function roundLength(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return Number((power * ([5, 2].find((step) => step * power <= length * 1.000001) ?? 1)).toPrecision(1));
}

/** @type {(pen: Pen, camera: Camera) => void} */
export function paintScaleBar(pen, { scale }) {
  const [screen, length] = [{ x: 16, y: 38, scale: 1 }, roundLength(110 / scale)];
  /** @type {Point[]} */
  const bar = [
    [0, -6],
    [0, 0],
    [length * scale, 0],
    [length * scale, -6],
  ];
  paintLine(pen, screen, bar, { colour: "#000a", closed: false, width: 5 });
  paintLine(pen, screen, bar, { colour: "#fff", closed: false });
  paintLabel(pen, screen, [(length * scale) / 2, -18], `${length} ${project().unit}`);
}
