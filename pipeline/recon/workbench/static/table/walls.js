// The old pictures that lie under the light table, side by side above the shelves.
import { centre, compose, inBox, invert, move } from "../common/geometry.js";
import { picturesChanged } from "../common/pictures.js";
import { project } from "../common/store.js";

const images = new Map();

export function wallsOnTable() {
  const space = project.typicalSize;
  let left = 0;
  return project.state.walls
    .filter(({ extent }) => extent)
    .map((wall) => {
      const box = [left, -wall.extent[1] - space, left + wall.extent[0], -space];
      left = box[2] + space;
      return { ...wall, box, origin: [1, 0, box[0], box[1]] };
    });
}

export const wallAt = (point) => wallsOnTable().find(({ box }) => inBox(box, point));
export const wallUnder = (pose) => wallAt(centre(pose));
export const ontoWall = ({ origin }, poses) => poses.map(([id, pose]) => [id, compose(invert(origin), pose)]);
export const pointOn = ({ origin }, point) => move(invert(origin), point);

export function paintWalls(context, { x, y, scale }) {
  for (const { file, extent, box } of wallsOnTable()) {
    const address = `/api/wall/picture?${new URLSearchParams({ file, v: extent })}`;
    if (!images.has(address)) images.set(address, Object.assign(new Image(), { onload: picturesChanged, src: address }));
    const image = images.get(address);
    context.globalAlpha = 0.6;
    if (image.naturalWidth)
      context.drawImage(image, box[0] * scale + x, box[1] * scale + y, extent[0] * scale, extent[1] * scale);
    context.globalAlpha = 1;
  }
}
