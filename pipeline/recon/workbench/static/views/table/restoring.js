// A wall on the light table: painting its marks, drawing new ones, and the panels of a wall and of a plaque on it.
import { COLOURS, paintLabel, paintLine } from "../../canvas/paint.js";
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { bounds, centre, compose, distance, move } from "../../lib/geometry.js";
import { post } from "../../lib/server.js";
import { actions, button, heading, link, numberField, select, soft, toggle } from "../../parts/controls.js";
import { update } from "../../state/app.js";
import { extentOf, isKnown, nameOf, project } from "../../state/project.js";
import {
  anyWallAt,
  changeMark,
  continuing,
  draw,
  openMark,
  openWall,
  pickColour,
  place,
  plaqueOf,
  plaques,
  put,
  restoring,
  save,
  snapToGuide,
  useColour,
} from "../../state/study.js";
import { poseOf, table } from "../../state/table.js";

/** @import { HungWall } from "../../state/table.js" */
/** @import { Mark, Tool } from "../../state/study.js" */

export const REACH = 8; // CSS pixels, within which a tap finds a mark, and a drawn side finds a ruled line
const SHEET = "#e9e5dc";
/** @type {[Tool, string, string][]} */
const TOOLS = [
  ["level guide", "Level guide", "Tap where the guide is to run."],
  ["upright guide", "Upright guide", "Tap where the guide is to run."],
  ["band", "Band", "Drag across the band, from one side to the other."],
  ["field", "Field", "Drag from one corner of the field to the other."],
  ["colour", "Pick a colour from the plaster", "Tap the plaster whose colour you want."],
];

/** @type {(box: Box) => Point[]} */
const ring = ([left, top, right, bottom]) => [
  [left, top],
  [right, top],
  [right, bottom],
  [left, bottom],
];
/** @type {(wall: HungWall, mark: Mark) => Point[]} */
const onTable = ({ origin }, { box }) => ring(box).map((point) => move(origin, point));

/** Under any picture. @type {(pen: Pen, camera: Camera, wall: HungWall) => void} */
export function paintSheet(pen, camera, wall) {
  if (!wall.is_old_picture) paintLine(pen, camera, ring(wall.box), { fill: SHEET });
  paintLabel(pen, camera, [(wall.box[0] + wall.box[2]) / 2, wall.box[1] - 14 / camera.scale], wall.name);
}

/** @type {(pen: Pen, camera: Camera, wall: HungWall) => void} */
export function paintWallMarks(pen, camera, wall) {
  for (const kind of ["field", "band", "guide"])
    for (const mark of wall.marks.filter((one) => one.kind === kind))
      paintLine(
        pen,
        camera,
        onTable(wall, mark),
        mark.colour ? { fill: `${mark.colour}90` } : { colour: COLOURS.ruled, width: 1 },
      );
}

/** Over the fragments. @type {(pen: Pen, camera: Camera, wall: HungWall, shown: Map<string, Pose>) => void} */
export function paintPlacings(pen, camera, wall, shown) {
  for (const { name, poses, is_certain } of wall.placings) {
    const here = poses.map(([id]) => id).filter((id) => shown.has(id));
    if (!here.length) continue;
    const [left, , right, bottom] = extentOf(here.map((id) => [id, poseOf(id)]));
    paintLabel(pen, camera, [(left + right) / 2, bottom + 12 / camera.scale], is_certain ? name : `${name} ?`);
  }
}

/** @type {(pen: Pen, camera: Camera) => void} */
export function paintRestoring(pen, camera) {
  const [wall, mark] = [openWall(), openMark()];
  if (wall && mark) paintLine(pen, camera, onTable(wall, mark), { colour: COLOURS.picked, dashed: true });
  if (restoring.draft)
    paintLine(pen, camera, ring(restoring.draft), { colour: COLOURS.picked, fill: `${restoring.colour}90` });
}

export const toolHint = () => TOOLS.find(([tool]) => tool === restoring.tool)?.[2];

/** @type {(tool: Tool, point: Point, camera: Camera) => unknown} */
export function tapWithTool(tool, point, { scale }) {
  if (tool === "colour") return pickColour(point);
  return tool.endsWith("guide") && draw(tool, point, point, REACH / scale);
}

/** @type {(tool: Tool, start: Point, camera: Camera) => Gesture | null} */
export function dragWithTool(tool, start, { scale }) {
  const wall = openWall();
  if (!wall || (tool !== "band" && tool !== "field")) return null;
  let end = start;
  return {
    move(point) {
      const [box, whole] = [bounds([start, point]), wall.box];
      const isLevel = box[3] - box[1] >= box[2] - box[0];
      /** @type {Box} */
      const band = isLevel ? [whole[0], box[1], whole[2], box[3]] : [box[0], whole[1], box[2], whole[3]];
      [end, restoring.draft] = [point, tool === "band" ? band : box];
    },
    end: () => void draw(tool, start, end, REACH / scale),
  };
}

/** The sides of its box that the user may type. @type {(mark: Mark) => [side: number, label: string][]} */
function sidesOf({ kind, is_level }) {
  if (kind === "guide") return [is_level ? [1, "From the top"] : [0, "From the left"]];
  /** @type {[number, string][]} */
  const all = [
    [1, "Top"],
    [3, "Bottom"],
    [0, "Left"],
    [2, "Right"],
  ];
  return kind === "field" ? all : is_level ? all.slice(0, 2) : all.slice(2);
}

/** @type {(mark: Mark, side: number, text: string) => unknown} */
function moveSide(mark, side, text) {
  const at = Number(text.replace(",", "."));
  if (!text.trim() || !Number.isFinite(at)) throw new Error("Give a number, measured from the wall's top left.");
  const box = /** @type {Box} */ (
    mark.box.map((own, index) => (index === side || (mark.kind === "guide" && index === side + 2) ? at : own))
  );
  return changeMark(mark, { box });
}

/** @type {(wall: HungWall, mark: Mark) => Content} */
function markPanel(wall, mark) {
  const [{ unit }, answer] = [project(), continuing.get()];
  const found =
    answer?.mark === mark.key ? answer.found.filter(({ poses }) => poses.every(([id]) => isKnown(id))) : null;
  /** @type {(one: Schemas["ContinuationCard"]) => Tag} */
  const choice = ({ name, poses, width, is_whole }) =>
    button(
      [
        sceneCanvas("", { label: "", size: [104, 104], poses }),
        h(
          "span",
          {},
          name,
          h("small", {}, `Its band is ${is_whole ? "" : "at least "}${Math.round(width)} ${unit} wide.`),
        ),
        h("b", {}, "Put it on"),
      ],
      () => put(poses[0][0], mark.key),
      ".choice",
      { key: name },
    );
  return h(
    "section",
    { key: mark.key },
    heading(mark.name),
    actions(
      sidesOf(mark).map(([side, label]) =>
        numberField(`${label} (${unit})`, String(Math.round(mark.box[side] * 10) / 10), () => {}, {
          onchange: ({ target }) => moveSide(mark, side, target.value),
        }),
      ),
      button(
        `Erase ${mark.name}`,
        () => save(() => post("/api/restitution/erase", { wall: wall.key, mark: mark.key })),
        ".wide",
      ),
    ),
    heading("What continues it"),
    !found
      ? soft(continuing.error || "Looking…")
      : found.length
        ? found.map(choice)
        : soft("Nothing that is off the walls has such a band."),
  );
}

/** @param {HungWall} wall */
export function wallPanel(wall) {
  const [mark, placed] = [openMark(), new Set(wall.placings.flatMap(({ poses }) => poses.map(([id]) => id)))];
  const free = (plaques.get()?.plaques ?? []).filter(({ poses }) => !placed.has(poses[0][0]));
  /** @type {[string, string][]} */
  const choices = free.map(({ name, poses }) => [poses[0][0], name]);
  return [
    h(
      "section",
      {},
      h("h1", {}, wall.name),
      actions(
        TOOLS.map(([tool, label]) =>
          toggle(label, restoring.tool === tool, () =>
            update(restoring, { tool: restoring.tool === tool ? null : tool }),
          ),
        ),
        h(
          "label.field",
          {},
          h("span", {}, "Colour"),
          h("input", {
            type: "color",
            value: mark?.colour || restoring.colour,
            onchange: ({ target }) => useColour(target.value),
          }),
        ),
      ),
      choices.length > 0 &&
        h(
          "div",
          { key: choices.length },
          select("Put a plaque on it", [["", "Choose one, or drag it here"], ...choices], "", (id) => id && put(id)),
        ),
      h(
        "div.row",
        {},
        wall.marks.map(({ key, name }) =>
          toggle(name, key === mark?.key, () => update(restoring, { mark: key === mark?.key ? "" : key })),
        ),
      ),
      h("p", {}, link("Export the wall", "publish/restitution"), " · ", link("All walls", "walls")),
    ),
    mark && markPanel(wall, mark),
  ];
}

/** Of the fragment that was picked first: its plaque, and its place on a wall. @param {string} id */
export function placingPanel(id) {
  const [wall, plaque] = [anyWallAt(centre(poseOf(id))), plaqueOf(id)];
  const placing = table.marks?.walls
    .flatMap(({ placings }) => placings)
    .find(({ poses }) => poses.some(([own]) => own === id));
  if (!wall && !plaque && !placing) return null;
  const kept =
    wall?.placings.includes(/** @type {never} */ (placing)) && placing?.poses.find(([own]) => own === id)?.[1];
  const pose = wall && kept && compose(wall.origin, kept);
  const isThere =
    !!pose &&
    distance(move(pose, [50, 0]), move(poseOf(id), [50, 0])) + distance(centre(pose), centre(poseOf(id))) < 0.1;
  const status = isThere
    ? `Its place is ${placing?.is_certain ? "certain" : "supposed"}.`
    : "It is not placed here yet.";
  return h(
    "section",
    {},
    heading(plaque ? link(plaque.name, `plaques/${plaque.name}`) : nameOf(id)),
    wall && h("p", {}, `On ${wall.name}. ${status} Placing it joins it to nothing.`),
    actions(
      wall && [
        button("Snap to a guide", () => snapToGuide(wall, id), ".wide", { disabled: !wall.marks.length }),
        toggle("Place as certain", isThere && !!placing?.is_certain, () => place(wall, id, true)),
        toggle("Place as supposed", isThere && !placing?.is_certain, () => place(wall, id, false)),
      ],
      placing &&
        button("Take it off its wall", () => save(() => post("/api/restitution/lift", { fragment: id })), ".wide"),
    ),
  );
}
