// A card that says where the real fragment lies: its numbers, and its place in its photo.
import { block, el } from "./dom.js";
import { bounds, boxCentre } from "./geometry.js";
import { project } from "./store.js";

export const previewAddress = (photo) => `/api/photo?${new URLSearchParams({ key: photo.key, v: photo.version })}`;

export const sightingPicture = (id, turn) =>
  el("img.sighting", { src: `/api/sighting?${new URLSearchParams({ id, turn, v: project.version })}`, alt: id });

export function whereabouts(id, caption = "") {
  const fragment = project.fragments.get(id);
  const [used, back] = [fragment.sightings[0], fragment.sightings.findLast((seen) => seen.back)];
  const group = !project.state.outdated && project.state.group_numbers[id];
  return el(
    "div.card",
    {},
    placeInPhoto(used.id),
    block(
      caption && el("small", {}, caption),
      el("strong", {}, id),
      fragment.inventory && block(`Inventory ${fragment.inventory}`),
      el("small", {}, `Photo ${fragment.source}${used.id === id ? "" : `, as ${used.id}`}`),
      group && el("small", {}, `Group ${group}`),
      fragment.context && el("small", {}, `Context ${fragment.context}`),
      fragment.note && el("small", {}, fragment.note),
      fragment.flags.map((flag) => el("small.doubt", {}, flag)),
    ),
    back && el("div.sides", {}, sightingPicture(used.id, 0), sightingPicture(back.id, back.turn), el("small", {}, "Face and back")),
  );
}

function placeInPhoto(id) {
  const photo = project.photos.find((one) => one.objects.some((object) => object.id === id));
  if (!photo) return null;
  const [width, height] = photo.size;
  const { outline } = photo.objects.find((object) => object.id === id);
  const box = bounds(outline);
  const [cx, cy] = boxCentre(box);
  return el(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Its place in the photo" },
    el("image", { href: previewAddress(photo), width, height }),
    el("polygon", { points: outline.join(" ") }),
    el("circle", { cx, cy, r: 0.8 * Math.max(box[2] - box[0], box[3] - box[1]) }),
  );
}
