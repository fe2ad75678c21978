// One photo with the outlines found in it, to put right those that are wrong.
import { COLOURS, paintImage, paintLabel, paintLine } from "../../canvas/paint.js";
import { imageAt } from "../../canvas/pictures.js";
import { grabCorner, paintSketch } from "../../canvas/sketch.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { bounds, boxCentre, distance, grown, inside } from "../../lib/geometry.js";
import { gripStretch } from "../../lib/nudge.js";
import { actions, button, checkbox, heading, link, soft } from "../../parts/controls.js";
import { photoAddress } from "../../parts/fragments.js";
import { changed, confirm, update } from "../../state/app.js";
import {
  addOutline,
  addPoint,
  bar,
  correct,
  editing,
  followPlace,
  isScaling,
  measuresByBar,
  nameBacks,
  openPhoto,
  pickedObject,
  stepsDrawn,
  takeBackStep,
  takeUp,
} from "../../state/photo.js";
import { project } from "../../state/project.js";
import { action, addingHint, addingPanel, dragBox, paintPrompt } from "./adding.js";
import { describeContent, titleOf } from "./gallery.js";
import { paintScale, scaleHint, scalePanel } from "./scale.js";

const LABELLED_FROM = 20; // an object's width on the screen

const TOOLS = {
  split: {
    least: 2,
    finish: "Split along this line",
    hint: "Tap points along the crack, from outside one rim to outside the other.",
  },
  redraw: { least: 3, finish: "Save this outline", hint: "Tap points all round the rim. Drag a point to move it." },
  nudge: { least: 1, finish: "Save this outline", hint: "Drag the outline onto the rim. Zoom in to move less of it." },
};

const isDrawing = () => (isScaling() ? measuresByBar() === false : editing.tool !== null);
/** @type {(id: string) => string} */
const nameOfSighting = (id) => project().bySighting.get(id)?.inventory || id;

/** Within its photo, the number on the overlay will do. @type {(id: string) => string} */
const shortNameOf = (id) => project().bySighting.get(id)?.inventory || id.slice(id.lastIndexOf("-") + 1);
let fittedTo = "";

/** The scale bar while it is to be confirmed, or else the whole photo. @returns {Box} */
function extent() {
  const ends = isScaling() && measuresByBar() && bar.value?.ends;
  return ends ? grown(bounds(ends), 0.4 * distance(...ends)) : [0, 0, ...(openPhoto()?.size ?? [1, 1])];
}

/** @type {Stage} */
export const stage = new Stage("The photo", {
  extent,
  grab(start) {
    const before = editing.points;
    if (editing.tool === "trace") return dragBox(stage.camera, start);
    if (editing.tool !== "nudge") return grabCorner(stage.camera, before, start, changed);
    const pull = gripStretch(stage.camera, before, start);
    const end = () => update(editing, { earlier: [...editing.earlier, before] });
    return pull && { move: (point) => Object.assign(editing, { points: pull(point) }), end };
  },
  tap(point) {
    if (editing.tool === "nudge") return;
    if (editing.tool === "trace") addOutline([point]);
    else if (isDrawing()) addPoint(point);
    else update(editing, { picked: openPhoto()?.objects.findLast(({ outline }) => inside(outline, point))?.id ?? "" });
  },
  paint(pen) {
    const [photo, { camera }, { picked, tool, points }] = [openPhoto(), stage, editing];
    if (!photo) return;
    paintImage(pen, camera, imageAt(photoAddress(photo)), photo.size);
    if (isScaling()) return paintScale(pen, camera);
    for (const { id, outline, aside } of photo.objects) {
      const colour = id === picked ? COLOURS.picked : aside ? COLOURS.unsupported : COLOURS.confirmed;
      const [box, isReplaced] = [bounds(outline), id === picked && (tool === "redraw" || tool === "nudge")];
      paintLine(pen, camera, outline, {
        colour,
        dashed: Boolean(aside) || isReplaced,
        width: id === picked && !tool ? 4 : 2,
      });
      if (!tool && (box[2] - box[0]) * camera.scale > LABELLED_FROM)
        paintLabel(pen, camera, [boxCentre(box)[0], box[3] + 10 / camera.scale], aside ?? shortNameOf(id), 11);
    }
    if (tool === "nudge") paintLine(pen, camera, points, { colour: COLOURS.picked, width: 2.5 });
    else if (tool === "trace") paintPrompt(pen, camera);
    else paintSketch(pen, camera, points, tool !== "split");
  },
});

/** @param {PhotoObject} object */
function objectActions({ aside, outline }) {
  const { tool } = editing;
  /** @param {import("../../state/photo.js").Tool} chosen */
  const begin = (chosen) => () => {
    const box = bounds(outline);
    stage.fit(grown(box, 0.3 * (box[2] - box[0])));
    return takeUp(chosen);
  };
  if (tool === "trace" || tool === "draw") return action("Done", () => takeUp(null), ".wide.primary");
  if (tool) {
    const save = () => correct(tool === "split" ? "split" : "redraw");
    return [
      action(TOOLS[tool].finish, save, ".primary", stepsDrawn() >= TOOLS[tool].least),
      action("Cancel", () => takeUp(null)),
    ];
  }
  if (aside) return action("It is a fragment: restore it", () => correct("restore"), ".wide.primary");
  return [
    action("Take in more of the face", begin("trace"), ".wide"),
    action("Nudge the outline", begin("nudge"), ".wide"),
    action("Split in two", begin("split")),
    action("Redraw it", begin("redraw")),
    action("Not a fragment: drop it", () => correct("drop"), ".wide"),
  ];
}

/** @param {PhotoObject} object */
function objectPanel(object) {
  const { id, aside, flags } = object;
  const known = project().bySighting.get(id);
  const isBack = known?.sightings.some((seen) => seen.id === id && seen.back);
  return h(
    "section",
    {},
    h("h1", {}, nameOfSighting(id)),
    nameOfSighting(id) !== id && soft(id),
    known && known.id !== id && h("p", {}, `This is ${isBack ? "the back of " : ""}${known.name}.`),
    aside && h("p.doubt", {}, `Set aside: ${aside}`),
    flags.map((flag) => h("p.doubt", {}, flag)),
    actions(
      objectActions(object),
      !editing.tool && button("Back to the whole photo", () => update(editing, { picked: "" }), ".wide.quiet"),
    ),
  );
}

/** @param {Photo} photo */
function photoPanel(photo) {
  /** @type {(title: string, line: string, label: string, kind: "reset" | "drop") => () => Promise<unknown>} */
  const afterAsking = (title, line, label, kind) => async () =>
    (await confirm(title, [line], label)) && correct(kind, true);
  const isAllAside = photo.objects.every(({ aside }) => aside);
  return h(
    "section",
    {},
    h("h1", {}, titleOf(photo)),
    soft(`${describeContent(photo)}, outlined in green. Dashed amber outlines are set aside.`),
    photo.warnings.map((text) => h("p.doubt", {}, text)),
    actions(action("Add or mend with a tap", () => takeUp("trace"), ".wide")),
    heading("Scale"),
    photo.px_per_mm
      ? h("p", {}, `${photo.px_per_mm.toFixed(2)} pixels per mm, from ${photo.scale_from}.`)
      : h("p.doubt", {}, "It has no scale yet."),
    actions(
      link(
        photo.px_per_mm ? "Change the scale" : "Set the scale",
        `photos/${photo.key}/scale`,
        `.button.wide${photo.px_per_mm ? "" : ".primary"}`,
      ),
    ),
    actions(link("Draw an axis", `axis/${photo.key}`, ".button.wide")),
    checkbox("It shows the backs of fragments", photo.backs, nameBacks, { disabled: editing.isSaving }),
    actions(
      action(
        "Forget all corrections",
        afterAsking(
          "Forget all corrections?",
          `The outlines go back to those first found in ${photo.source}.`,
          "Forget them",
          "reset",
        ),
      ),
      isAllAside
        ? action("Restore the photo", () => correct("restore", true))
        : action(
            "Drop the photo",
            afterAsking("Drop this photo?", `Nothing that ${photo.source} shows is used any more.`, "Drop it", "drop"),
          ),
    ),
  );
}

/** The doubtful ones first. @param {Photo} photo */
function objectList({ objects }) {
  /** @type {(one: PhotoObject) => string} */
  const doubtOf = ({ aside, flags }) => [aside && `set aside: ${aside}`, ...flags].filter(Boolean).join("; ");
  /** @type {(one: PhotoObject) => Tag} */
  const choice = (one) =>
    button(
      h("span", {}, nameOfSighting(one.id), h("small.doubt", {}, doubtOf(one))),
      () => update(editing, { picked: one.id }),
      ".choice",
      {
        key: one.id,
        "aria-pressed": one.id === editing.picked,
      },
    );
  return h(
    "section",
    {},
    heading("In this photo"),
    objects.toSorted((p, q) => Number(!doubtOf(p)) - Number(!doubtOf(q))).map(choice),
  );
}

/** @param {Photo} photo */
function neighbours(photo) {
  const { photos } = project();
  const [before, after] = [-1, 1].map((step) => photos[photos.indexOf(photo) + step]);
  return [
    link("All photos", "photos", ".button"),
    before && link("Previous", `photos/${before.key}`, ".button"),
    after && link("Next", `photos/${after.key}`, ".button"),
  ];
}

/** @type {View} */
export const editorView = {
  stage,
  keys: { escape: () => (editing.tool ? takeUp(null) : update(editing, { picked: "" })) },
  unsaved: () =>
    isDrawing() && stepsDrawn()
      ? { text: editing.tool === "nudge" ? "The last nudge" : "The last point", takeBack: takeBackStep }
      : null,
  render() {
    followPlace();
    if (fittedTo !== editing.place + extent()) stage.fit();
    fittedTo = editing.place + extent();
    const [photo, object, { tool }] = [openPhoto(), pickedObject(), editing];
    if (!photo) return null;
    const toolHint = tool === "trace" || tool === "draw" ? addingHint() : tool && TOOLS[tool].hint;
    const hint = isScaling() ? scaleHint() : (toolHint ?? "Tap an outline that is wrong.");
    const isLost = tool && editing.picked && !object;
    const panel = isScaling()
      ? scalePanel(photo)
      : [object ? objectPanel(object) : tool ? addingPanel(photo) : photoPanel(photo), !tool && objectList(photo)];
    return h(
      "div.split",
      {},
      h("div.work", {}, stage.render({ tools: neighbours(photo), hint, isPointing: isDrawing() })),
      h(
        "aside",
        {},
        isLost
          ? [
              h("p.doubt", {}, `${editing.picked} has been changed meanwhile, in another window.`),
              action("Cancel", () => takeUp(null)),
            ]
          : panel,
      ),
    );
  },
};
