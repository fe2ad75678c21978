// Old pictures of the wall: adding one, and telling recon how an awkward one lies.
import { paintImage } from "../../canvas/paint.js";
import { imageAt } from "../../canvas/pictures.js";
import { grabCorner, paintSketch } from "../../canvas/sketch.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { address, get, post } from "../../lib/server.js";
import { count, positiveNumber } from "../../lib/words.js";
import {
  actions,
  bullets,
  button,
  empty,
  filePicker,
  heading,
  link,
  numberField,
  select,
  soft,
  waitingFor,
} from "../../parts/controls.js";
import { beat, changed, update, versionOf } from "../../state/app.js";
import { inTurn } from "../../state/changes.js";
import { project } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { sendOne } from "../../state/uploads.js";
import { assemble, finish } from "../../state/work.js";

const CORNERS = ["top left", "top right", "bottom right", "bottom left"];

const walls = new Remote(
  () => versionOf("material", "layout", "decisions"),
  () => get("/api/wall/list"),
);
/** @type {{ file: string, points: Point[], width: string, height: string }} */
const aligning = { file: "", points: [], width: "", height: "" };
const openWall = () => walls.value?.find(({ file }) => file === aligning.file) ?? walls.value?.at(-1);
let fittedTo = "";

/** @type {Stage} */
export const stage = new Stage("The old picture", {
  extent: () => [0, 0, ...(openWall()?.size ?? [1, 1])],
  grab: (start) => grabCorner(stage.camera, aligning.points, start, changed),
  tap: (point) => update(aligning, { points: [...aligning.points, point].slice(0, 4) }),
  paint(pen) {
    const wall = openWall();
    if (wall)
      paintImage(
        pen,
        stage.camera,
        imageAt(address("/api/wall/picture", { file: wall.file, square: false })),
        wall.size,
      );
    paintSketch(pen, stage.camera, aligning.points, aligning.points.length === 4);
  },
});

/** @param {File[]} files */
async function add([file]) {
  const batch = await sendOne("picture", file);
  if (batch) await finish(post("/api/work/picture", { batch }));
}

/** With no corners, the alignment is forgotten. @type {(wall: Wall, corners: Point[]) => Promise<void>} */
async function align({ file }, corners) {
  const [width, height] = corners.length ? [aligning.width, aligning.height].map(positiveNumber) : [1, 1];
  if (!width || !height) throw new Error("Give the rectangle's width and height, even roughly.");
  await inTurn(() => post("/api/wall/align", { file, corners, size: [width, height] }).finally(beat));
  update(aligning, { points: [] });
  await assemble();
}

/** @param {Wall} wall */
function panel(wall) {
  const { unit } = project();
  return [
    h(
      "section",
      {},
      h("h1", {}, `${count(wall.places.length, "fragment")} placed on ${wall.name}`),
      actions(
        wall.extent && link("See them on the light table", "table", ".button.wide"),
        filePicker("Add another picture", add, ".wide"),
      ),
    ),
    h(
      "section",
      {},
      heading("If few or none were placed"),
      bullets([
        "Find a rectangle on the wall, such as a panel or the whole wall.",
        "Tap its four corners clockwise, from the top left.",
        "Give its width and height. A good guess will do.",
      ]),
      actions(
        numberField(`Width (${unit})`, aligning.width, (width) => update(aligning, { width })),
        numberField(`Height (${unit})`, aligning.height, (height) => update(aligning, { height })),
        button("Align, and assemble again", () => align(wall, aligning.points), ".wide.primary", {
          disabled: aligning.points.length < 4,
        }),
        button("Forget my alignment", () => align(wall, []), ".wide"),
      ),
    ),
  ];
}

/** @type {View} */
export const picturesView = {
  stage,
  unsaved: () =>
    aligning.points.length
      ? { text: "The last corner", takeBack: () => update(aligning, { points: aligning.points.slice(0, -1) }) }
      : null,
  render() {
    const [all, wall] = [walls.get(), openWall()];
    if (!all) return waitingFor(walls);
    if (!wall) {
      const picker = project().fragments.size
        ? filePicker("Add an old picture", add, ".primary")
        : link("Add photos first", "photos", ".button");
      return empty(
        "Was the wall photographed before it broke?",
        soft("recon can find each fragment's place on an old picture, even a grey or slanting one."),
        picker,
      );
    }
    if (fittedTo !== wall.file) stage.fit();
    fittedTo = wall.file;
    /** @type {[string, string][]} */
    const names = all.map(({ file, name }) => [file, name]);
    const tools =
      all.length > 1 && select("Picture", names, wall.file, (file) => update(aligning, { file, points: [] }));
    const hint =
      aligning.points.length < 4
        ? `To align it, tap a rectangle's ${CORNERS[aligning.points.length]} corner.`
        : "Drag a corner to move it.";
    return h(
      "div.split",
      {},
      h("div.work", {}, stage.render({ tools, hint, isPointing: true })),
      h("aside", {}, panel(wall)),
    );
  },
};
