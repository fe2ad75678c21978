// What the light table says beside the canvas: about the whole, about what is picked, or about a gap.
import { undoRow } from "../views/decisions.js";
import { block, bullets, button, count, el, heading, percent, withKey } from "../common/dom.js";
import { STILL, centre, compose, distance } from "../common/geometry.js";
import { paintFragment } from "../common/paint.js";
import { onPicture } from "../common/pictures.js";
import { project } from "../common/store.js";
import { clusterOf, table } from "./model.js";
import { hand } from "./overlay.js";
import { wallUnder } from "./walls.js";
import { whereabouts } from "../common/whereabouts.js";

export function overview() {
  const groups = project.state.groups.filter((members) => members.length > 1).length;
  const key = (style, text) => el("p", {}, el(`span.key.${style}`), text);
  return [
    block(
      el("h1", {}, count(table.poses.size, "fragment")),
      el(
        "p.soft",
        {},
        `${count(groups, "group")} and ${count(project.state.groups.length - groups, "loose fragment")}`,
      ),
      heading("To make a join by hand"),
      bullets([
        "Tap a fragment to pick it. Tap it again for its whole group.",
        "Drag it into place, and turn it by the round handle.",
        "Snap finds the exact fit. Pin saves it.",
        "Tap a gap to see what might fill it.",
      ]),
    ),
    block(
      heading("Colours"),
      key("confirmed", "Confirmed or pinned"),
      key("unsupported", "A join that no loop supports; dashed, a doubtful one from a draft"),
      key("changed", "Changed by the last solve"),
      key("edge", "The wall's edge, and the way up"),
    ),
  ];
}

export function pickedPanel(actions, toPin) {
  const ids = [...table.picked];
  const id = hand.focus;
  const cluster = clusterOf(id);
  const excluded = project.state.excluded.includes(id);
  const decisions = project.state.decisions.filter((one) => one.status === "in force" && one.ids.includes(id));
  const action = (label, run, style = "", enabled = true) => button(label, run, style, { disabled: !enabled });
  return [
    block(
      el("h1", {}, ids.length > 1 ? `${ids.length} fragments picked` : id),
      el(
        "div.actions",
        {},
        action(withKey("Snap to fit", "S"), actions.snap, ".primary"),
        action(withKey(toPin.length ? `Pin these ${toPin.length}` : "Pin", "P"), actions.pin, ".yes", toPin.length > 0),
        action(withKey("Turn left", "["), () => actions.turn(-5)),
        action(withKey("Turn right", "]"), () => actions.turn(5)),
        cluster.some((one) => !table.picked.has(one)) &&
          action(withKey(`Pick its whole group of ${cluster.length}`, "G"), actions.pickGroup, ".wide"),
        ids.length > 1 && action("Belong together", actions.together),
        ids.length > 1 && action("Never join", actions.never, "", ids.length === 2),
        action("This way is up", actions.up, ".wide"),
        action("Mark wall's edge", actions.markEdge),
        action("Exclude", actions.exclude, "", !excluded),
      ),
      onPicturePanel(actions, id),
      toPin.length > ids.length && el("p.soft", {}, "Pinning includes the dashed fragments that it touches."),
      whereabouts(id),
      decisions.length > 0 && [heading("Decisions"), decisions.map((one) => undoRow(one, one.text, true))],
    ),
    el("div.fits"),
  ];
}

function onPicturePanel(actions, id) {
  const wall = wallUnder(table.poses.get(id));
  if (!wall) return null;
  const there = ({ pose }) => distance(centre(compose(wall.origin, pose)), centre(table.poses.get(id))) < 1;
  const place = wall.places.find((one) => one.id === id && there(one));
  return [
    heading(`On ${wall.name}`),
    place && el("p", {}, place.accepted ? "You have accepted this place." : `This place is ${percent(place.probability)} likely.`),
    el(
      "div.actions",
      {},
      button(withKey("Snap to the picture", "W"), actions.snapToPicture, ".wide"),
      button("Accept this place", () => actions.answerPlace(true), ".yes", { disabled: Boolean(place?.accepted) }),
      button("Not here", () => actions.answerPlace(false), ".no"),
    ),
  ];
}

export function fitList(actions, fits) {
  const title = heading(table.picked.size ? "What might fit against it" : "What might fill this gap");
  if (!fits) return [title, el("p.soft", {}, "Looking…")];
  const choices = fits.map((fit) => {
    const shown = fit === hand.preview;
    const seams = fit.seams > 1 ? `, with ${fit.seams} seams` : "";
    const detail = fit.against ? `against ${fit.against}${seams}` : "by the old picture";
    return [
      button(
        [thumbnail(fit.id), el("span", {}, fit.id, el("small", {}, detail)), el("b", {}, percent(fit.probability))],
        () => actions.showFit(fit),
        ".choice",
        { "aria-pressed": shown },
      ),
      shown &&
        el(
          "div.actions",
          {},
          button("Put it there", () => actions.place(fit), ".primary"),
          button("Not like this", () => actions.reject(fit)),
        ),
    ];
  });
  return [title, fits.length ? choices : el("p.soft", {}, "None of the suggested fragments has room here.")];
}

function thumbnail(id) {
  const canvas = el("canvas.thumbnail", { width: 104, height: 104, "data-id": id });
  paintThumbnail(canvas);
  return canvas;
}

function paintThumbnail(canvas) {
  const [fragment, context] = [project.fragments.get(canvas.dataset.id), canvas.getContext("2d")];
  context.clearRect(0, 0, canvas.width, canvas.height);
  if (fragment) paintFragment(context, { x: 52, y: 52, scale: 52 / fragment.reach }, fragment, STILL);
}
onPicture(() => document.querySelectorAll(".thumbnail").forEach(paintThumbnail));
