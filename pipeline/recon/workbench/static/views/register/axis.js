// Drawing the direction of reed imprints or smoothing marks, on a photo of faces or of backs.
import { COLOURS, paintImage, paintLabel, paintLine } from "../../canvas/paint.js";
import { imageAt } from "../../canvas/pictures.js";
import { grabCorner, isAt, paintSketch } from "../../canvas/sketch.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { between, bounds, boxCentre, inside } from "../../lib/geometry.js";
import { post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { actions, button, empty, link, select, soft } from "../../parts/controls.js";
import { photoAddress } from "../../parts/fragments.js";
import { app, changed, goTo, update } from "../../state/app.js";
import { project } from "../../state/project.js";
import { finish } from "../../state/work.js";

const HINTS = ["Tap one end of a reed imprint or a smoothing mark.", "Tap its other end.", "Drag a point to move it."];
const drawn = { place: "", points: /** @type {Point[]} */ ([]), picked: "" };

const openPhoto = () => project().photos.find(({ key }) => key === app.place[1]) ?? project().photos.at(0);
const pieces = () => openPhoto()?.objects.filter(({ id, aside }) => !aside && project().bySighting.has(id)) ?? [];
/** @type {(id: string) => string} */
const nameOfPiece = (id) => project().bySighting.get(id)?.name ?? id;
/** In degrees, as this photo shows it. @type {(id: string) => number | null} */
const axisOf = (id) =>
  project()
    .bySighting.get(id)
    ?.sightings.find((seen) => seen.id === id)?.axis ?? null;

/** @type {(pen: Pen, piece: PhotoObject) => void} */
function paintPiece(pen, { id, outline }) {
  const [{ camera }, box, degrees] = [stage, bounds(outline), axisOf(id)];
  const [[x, y], half] = [boxCentre(box), 0.35 * Math.min(box[2] - box[0], box[3] - box[1])];
  paintLine(
    pen,
    camera,
    outline,
    id === drawn.picked ? { colour: COLOURS.picked, width: 4 } : { colour: COLOURS.confirmed },
  );
  paintLabel(pen, camera, [x, box[3] + 10 / camera.scale], nameOfPiece(id), 11);
  if (degrees === null) return;
  const turn = (degrees * Math.PI) / 180;
  /** @type {Point[]} */
  const line = [-half, half].map((along) => [x + along * Math.cos(turn), y + along * Math.sin(turn)]);
  paintLine(pen, camera, line, { colour: "#000a", width: 6, closed: false });
  paintLine(pen, camera, line, { colour: "#fff", width: 3, closed: false });
}

/** A third tap begins another line. The piece is the one that the line lies on. @param {Point} point */
function addPoint(point) {
  const [first] = drawn.points;
  if (drawn.points.length !== 1) return update(drawn, { points: [point] });
  if (isAt(stage.camera, first, point)) return;
  const under = pieces().find(({ outline }) => inside(outline, between(first, point)));
  update(drawn, { points: [first, point], picked: under?.id ?? drawn.picked });
}

/** @type {Stage} */
const stage = new Stage("The photo", {
  extent: () => [0, 0, ...(openPhoto()?.size ?? [1, 1])],
  grab: (start) => grabCorner(stage.camera, drawn.points, start, changed),
  tap: addPoint,
  paint(pen) {
    const photo = openPhoto();
    if (!photo) return;
    paintImage(pen, stage.camera, imageAt(photoAddress(photo)), photo.size);
    for (const piece of pieces()) paintPiece(pen, piece);
    paintSketch(pen, stage.camera, drawn.points, false);
  },
});

/** @param {string[]} sightings */
async function save(sightings) {
  const [from, to] = drawn.points;
  if (await finish(post("/api/work/axis", { sightings, line: [from, to] }))) update(drawn, { points: [] });
}

function panel() {
  const [ids, disabled] = [pieces().map(({ id }) => id), drawn.points.length < 2];
  /** @type {[string, string][]} */
  const choices = ids.map((id) => [id, `${nameOfPiece(id)}${axisOf(id) === null ? "" : " (has an axis)"}`]);
  const picked = ids.includes(drawn.picked) ? drawn.picked : ids.length === 1 ? ids[0] : "";
  return h(
    "section",
    {},
    h("h1", {}, "Draw an axis"),
    soft(
      "The reeds behind a wall run one way, so pieces that join have their marks in line. Draw on a face or on a back: recon turns it over.",
    ),
    h(
      "p",
      {},
      `Saved axes are drawn in white: ${ids.filter((id) => axisOf(id) !== null).length} of ${count(ids.length, "fragment")} here.`,
    ),
    select("Fragment", [["", "The one under the line"], ...choices], picked, (picked) => update(drawn, { picked })),
    actions(
      button(`Save for ${picked ? nameOfPiece(picked) : "one fragment"}`, () => save([picked]), ".wide.primary", {
        disabled: disabled || !picked,
      }),
      ids.length > 1 && button(`Save for all ${ids.length} in this photo`, () => save(ids), ".wide", { disabled }),
    ),
    ids.length > 1 && soft("Save for all only if you laid them out with their marks running the same way."),
  );
}

/** @type {View} */
export const axisView = {
  stage,
  keys: { escape: () => update(drawn, { points: [] }) },
  unsaved: () =>
    drawn.points.length
      ? { text: "The last point", takeBack: () => update(drawn, { points: drawn.points.slice(0, -1) }) }
      : null,
  render() {
    const [photo, { photos }, place] = [openPhoto(), project(), app.place.join("/")];
    if (!photo) return empty("There are no photos yet", link("Add photos", "photos", ".button.primary"));
    if (place !== drawn.place) {
      Object.assign(drawn, { place, points: [], picked: app.place[2] ?? "" });
      stage.fit();
    }
    /** @type {[string, string][]} */
    const choices = photos.map(({ key, source }) => [key, source]);
    const next = photos[photos.indexOf(photo) + 1];
    const tools = [
      select("Photo", choices, photo.key, (key) => goTo(`axis/${key}`)),
      next && link("Next", `axis/${next.key}`, ".button"),
    ];
    return h(
      "div.split",
      {},
      h("div.work", {}, stage.render({ tools, hint: HINTS[drawn.points.length], isPointing: true })),
      h("aside", {}, panel()),
    );
  },
};
