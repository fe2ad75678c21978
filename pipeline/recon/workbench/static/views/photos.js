// Each photo with the outlines found in it, to put right those that are wrong.
import { api } from "../common/api.js";
import { $, block, bullets, button, count, el, fill, heading } from "../common/dom.js";
import { bounds, boxCentre, grown, inside } from "../common/geometry.js";
import { grabStretch } from "../common/nudge.js";
import { COLOURS, paintLabel, paintLine } from "../common/paint.js";
import { grabCorner, paintSketch } from "../common/sketch.js";
import { Stage } from "../common/stage.js";
import { offerUndo, project, saveCorrection } from "../common/store.js";
import { previewAddress } from "../common/whereabouts.js";

const TOOLS = {
  split: {
    least: 2,
    finish: "Split along this line",
    hint: "Tap points along the crack, from outside one rim to outside the other.",
  },
  redraw: { least: 3, finish: "Save this outline", hint: "Tap points all round the rim. Drag a point to move it." },
  nudge: { least: 1, finish: "Save this outline", hint: "Drag the outline onto the rim. Zoom in to move less of it." },
};

const image = new Image();
let photo = null;
let picked = null; // an id
let tool = null;
let points = [];
let earlier = []; // the outline before each nudge
let saving = false;

export const stage = new Stage($("#view-photos .stage"), {
  extent: () => photo && [0, 0, ...photo.size],
  grab(start) {
    if (tool !== "nudge") return grabCorner(stage.view, points, start, render);
    const before = points;
    const end = () => render(earlier.push(before));
    return grabStretch(stage.view, points, start, (ring) => (points = ring), end);
  },
  tap(point) {
    if (tool === "nudge") return;
    if (tool) points.push(point);
    else picked = photo?.objects.findLast(({ outline }) => inside(outline, point))?.id ?? null;
    render();
  },
  paint(context) {
    if (!photo) return;
    const { view } = stage;
    if (image.complete && image.naturalWidth) {
      context.drawImage(image, ...stage.toScreen([-0.5, -0.5]), ...photo.size.map((length) => length * view.scale));
    }
    for (const { id, outline, aside } of photo.objects) {
      const colour = id === picked ? COLOURS.picked : aside ? COLOURS.unsupported : COLOURS.confirmed;
      const box = bounds(outline);
      paintLine(context, view, outline, {
        colour,
        dashed: Boolean(aside) || (id === picked && ["redraw", "nudge"].includes(tool)),
        width: id === picked && !tool ? 4 : 2,
      });
      if (!tool && (box[2] - box[0]) * view.scale > 50) paintLabel(context, view, boxCentre(box), id, 11);
    }
    if (tool === "nudge") paintLine(context, view, points, { colour: COLOURS.picked, width: 2.5 });
    else paintSketch(context, view, points, tool === "redraw");
  },
});
image.onload = () => stage.redraw();

function choose(name, outline = []) {
  [tool, points, earlier] = [name, outline, []];
  if (name) {
    const box = bounds(photo.objects.find(({ id }) => id === picked).outline);
    stage.fit(grown(box, 0.3 * (box[2] - box[0])));
  }
  render();
}

function reset() {
  if (confirm(`Go back to the outlines first found in ${photo.source}?`))
    return correct("reset", "as it was found", photo.key);
}

async function correct(action, done, id = picked) {
  saving = true;
  render();
  try {
    await saveCorrection({ action, id, points }, `${id} is ${done}`, () => ([tool, points] = [null, []]));
  } finally {
    saving = false;
    render();
  }
}

function objectPanel({ id, aside }) {
  const action = (label, run, style = "", enabled = true) =>
    button(label, run, style, { disabled: saving || !enabled });
  const save = () => (tool === "split" ? correct("split", "split") : correct("redraw", "redrawn"));
  const nudge = async () => choose("nudge", await api(`outline?${new URLSearchParams({ id })}`));
  let actions = [
    action("Nudge outline", nudge, ".wide"),
    action("Split in two", () => choose("split")),
    action("Redraw outline", () => choose("redraw")),
    action("Not a fragment: drop it", () => correct("drop", "dropped"), ".wide"),
  ];
  if (aside) actions = action("It is a fragment: restore it", () => correct("restore", "restored"), ".wide.primary");
  if (tool)
    actions = [
      action(TOOLS[tool].finish, save, ".primary", steps().length >= TOOLS[tool].least),
      action("Cancel", () => choose(null)),
    ];
  return block(
    el("h1", {}, id),
    knownAs(id),
    aside && el("p.doubt", {}, `Set aside: ${aside}`),
    doubtsOf(id).map((flag) => el("p.doubt", {}, flag)),
    el("div.actions", {}, actions),
    saving && el("p.soft", {}, "Saving…"),
  );
}

const steps = () => (tool === "nudge" ? earlier : points);
const undoStep = () => (tool === "nudge" ? (points = earlier.pop()) : points.pop());
function knownAs(id) {
  const fragment = [...project.fragments.values()].find(({ sightings }) => sightings.some((seen) => seen.id === id));
  const back = fragment?.sightings.find((seen) => seen.id === id).back;
  return fragment && fragment.id !== id && el("p", {}, `This is ${back ? "the back of " : ""}${fragment.id}.`);
}
const doubtsOf = (id) => photo.objects.find((one) => one.id === id)?.flags ?? [];

function photoPanel() {
  const kept = photo.objects.filter(({ aside }) => !aside).length;
  return block(
    el("h1", {}, `${count(kept, "fragment")} in this photo`),
    bullets([
      "Green outlines are fragments.",
      "Dashed amber ones are set aside, such as scale bars and labels.",
      "Tap one to drop, restore, nudge, split or redraw it.",
    ]),
    el("div.actions", {}, button("Forget all corrections to this photo", reset, ".wide", { disabled: saving })),
  );
}

function toCheck() {
  const doubtful = photo.objects.filter(({ id, aside }) => aside || doubtsOf(id).length);
  const choice = ({ id, aside }) => {
    const show = () => {
      picked = id;
      choose(null);
    };
    return button(
      el("span", {}, id, el("small", {}, aside ? `set aside: ${aside}` : doubtsOf(id).join("; "))),
      show,
      ".choice",
    );
  };
  return doubtful.length > 0 && block(heading("Worth a look"), doubtful.map(choice));
}

function open(key) {
  const before = photo;
  photo = project.photos.find((one) => one.key === key) ?? project.photos[0] ?? null;
  if (!photo || (before?.key === photo.key && before.version === photo.version)) return;
  [picked, tool, points] = [null, null, []];
  image.src = previewAddress(photo);
  stage.fit();
}

let listed = null;
function render() {
  open(photo?.key);
  if (!photo) return fill($("#view-photos aside"), el("p", {}, "The project has no photos."));
  if (listed !== project.photos)
    fill(
      $("#photo"),
      project.photos.map(({ key, source }) => el("option", { value: key }, /_v\d+$/.test(key) ? `${source} (${key})` : source)),
    );
  listed = project.photos;
  $("#photo").value = photo.key;
  const object = photo.objects.find(({ id }) => id === picked);
  fill($("#view-photos aside"), object ? objectPanel(object) : photoPanel(), !tool && toCheck());
  $("#view-photos .hint").textContent = tool ? TOOLS[tool].hint : "Tap an outline that is wrong.";
  stage.host.classList.toggle("pointing", Boolean(tool));
  offerUndo({ possible: () => steps().length > 0, run: () => render(undoStep()) });
  stage.redraw();
}

$("#photo").onchange = ({ target }) => render(open(target.value));

export const photosView = { stage, render, keys: { escape: () => choose(null) } };
