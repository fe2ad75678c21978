// Telling recon how an awkward old picture lies: the corners of a rectangle on the wall, and its size.
import { api } from "../common/api.js";
import { $, block, bullets, button, count, el, fill } from "../common/dom.js";
import { grabCorner, paintSketch } from "../common/sketch.js";
import { solve } from "../common/solving.js";
import { Stage } from "../common/stage.js";
import { offerUndo, onChange, project } from "../common/store.js";

const CORNERS = ["top left", "top right", "bottom right", "bottom left"];
const image = new Image();
const sizes = ["Width", "Height"].map((label) => el("input", { type: "number", min: 1, "aria-label": label }));
let wall = null;
let points = [];

export const stage = new Stage($("#view-pictures .stage"), {
  extent: () => wall && [0, 0, ...wall.size],
  grab: (start) => grabCorner(stage.view, points, start, render),
  tap: (point) => render(points.length < 4 && points.push(point)),
  paint(context) {
    if (!wall || !image.naturalWidth) return;
    context.drawImage(image, ...stage.toScreen([-0.5, -0.5]), ...wall.size.map((length) => length * stage.view.scale));
    paintSketch(context, stage.view, points, points.length === 4);
  },
});
image.onload = () => stage.redraw();

async function save(corners) {
  const size = corners.length ? sizes.map((input) => Number(input.value)) : [1, 1];
  if (!size.every((length) => length > 0)) throw new Error("Give the rectangle's width and height, even roughly.");
  await api("wall/align", { file: wall.file, corners, size });
  points = [];
  await solve();
}

function open(file) {
  const before = wall;
  wall = project.state.walls.find((one) => one.file === file) ?? project.state.walls[0] ?? null;
  if (!wall || before?.file === wall.file) return;
  points = [];
  image.src = `/api/wall/picture?${new URLSearchParams({ file: wall.file, square: false })}`;
  stage.fit();
}

function render() {
  open(wall?.file);
  if (!wall) return fill($("#view-pictures aside"), el("p", {}, "Give a picture with “recon assemble --reference”."));
  const { walls, unit } = project.state;
  fill($("#picture"), walls.map(({ file, name }) => el("option", { value: file }, name)));
  $("#picture").value = wall.file;
  fill(
    $("#view-pictures aside"),
    block(
      el("h1", {}, `${count(wall.places.length, "fragment")} placed`),
      el("p", {}, "If few or none were placed, show recon how the picture lies:"),
      bullets([
        "Find a rectangle on the wall, such as a panel or the whole wall.",
        "Tap its four corners clockwise, from the top left.",
        `Give its width and height in ${unit === "mm" ? "millimetres" : "the photos' pixels"}. A good guess will do.`,
      ]),
      el(
        "div.actions",
        {},
        sizes.map((input) => el("label", {}, input.getAttribute("aria-label"), input)),
        button("Align, and solve again", () => save(points), ".wide.primary", { disabled: points.length < 4 }),
        button("Forget my alignment", () => save([]), ".wide"),
      ),
    ),
  );
  $("#view-pictures .hint").textContent =
    points.length < 4 ? `Tap the ${CORNERS[points.length]} corner.` : "Drag a corner to move it.";
  offerUndo({ possible: () => points.length > 0, run: () => render(points.pop()) });
  stage.redraw();
}

$("#picture").onchange = ({ target }) => render(open(target.value));
onChange(() => ($('nav a[href="#pictures"]').hidden = !project.state.walls.length));

export const picturesView = { stage, render };
