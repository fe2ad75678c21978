// The light table: picking, dragging, turning, snapping, pinning and measuring.
import { api } from "../common/api.js";
import { $, el, fill, isOn, setOn, toast } from "../common/dom.js";
import {
  STILL,
  bearing,
  bounds,
  boxCentre,
  centre,
  compose,
  distance,
  distanceToLine,
  grown,
  inBox,
  invert,
  move,
  shift,
  turnAbout,
} from "../common/geometry.js";
import { onPicture } from "../common/pictures.js";
import { Stage } from "../common/stage.js";
import { answerPlace, decide, onChange, project } from "../common/store.js";
import { RestingLayer } from "./layer.js";
import {
  around,
  bodyOf,
  clusterOf,
  extentOf,
  follow,
  fragmentAt,
  gather,
  moveTogether,
  near,
  placed,
  table,
  tidy,
  touching,
} from "./model.js";
import { HANDLE, hand, handle, measurement, paintOverlay } from "./overlay.js";
import { fitList, overview, pickedPanel } from "./panel.js";
import { ontoWall, pointOn, wallAt, wallUnder, wallsOnTable } from "./walls.js";

const fragment = (id) => project.fragments.get(id);

let fits = null;

const everything = () =>
  bounds([extentOf([...table.poses]), ...wallsOnTable().map(({ box }) => box)].flatMap((box) => [box.slice(0, 2), box.slice(2)]));
export const stage = new Stage($("#view-table .stage"), { paint, tap, grab, extent: everything });
const layer = new RestingLayer(stage);
onPicture(() => layer.repaintSoon());

function paint(context) {
  layer.paint(context);
  paintOverlay(context, stage, layer.lifted);
}

function tap(point, event) {
  if (hand.markingEdge) return markEdgeAt(point);
  const id = fragmentAt(point);
  if (id === undefined) return pick([], point);
  if (event.shiftKey || isOn($("#several"))) {
    const rest = [...table.picked].filter((one) => !bodyOf(id).includes(one));
    return pick(table.picked.has(id) ? rest : [id, ...rest]);
  }
  const widen = id === hand.focus && table.picked.size === bodyOf(id).length;
  pick([id, ...(widen ? clusterOf(id) : [])]);
}

// In a group only a picked fragment is dragged, or a wall that fills the window could not be panned.
function grab(start) {
  if (isOn($("#ruler"))) return { move: (point) => (hand.measured = [start, point]), end: showHint };
  const { pivot, knob } = table.picked.size ? handle(stage) : {};
  const id = fragmentAt(start);
  const turning =
    knob && distance(start, knob) * stage.view.scale < (table.picked.has(id) ? HANDLE.radius : HANDLE.grip);
  if (!turning) {
    if (id === undefined || (!table.picked.has(id) && clusterOf(id).length > 1)) return null;
    if (!table.picked.has(id)) pick([id]);
  }
  layer.lifted = table.picked;
  layer.repaint();
  return {
    move: (point) =>
      (hand.motion = turning ? turnAbout(pivot, bearing(pivot, point) - bearing(pivot, start)) : shift(start, point)),
    end() {
      moveTogether(table.picked, hand.motion);
      [hand.motion, layer.lifted] = [STILL, new Set()];
      update();
    },
  };
}

function pick(ids, point = null) {
  table.picked = new Set(ids.flatMap(bodyOf));
  hand.focus = ids[0];
  hand.gap = point && (wallAt(point) || near(point, project.typicalSize / 2).length) ? point : null;
  hand.markingEdge = false;
  update();
}

// What is picked and whatever it touches, unless decisions already hold all of that together.
function toPin() {
  const picked = [...table.picked];
  const ids = [...picked, ...touching(picked)].filter((id) => !project.state.excluded.includes(id));
  return ids.length > 1 && ids.some((id) => !bodyOf(ids[0]).includes(id)) ? ids : [];
}

async function markEdgeAt(point) {
  const { id, sides } = fragment(hand.focus);
  const local = move(invert(table.poses.get(id)), point);
  const distances = sides.map((side) => distanceToLine(side, local));
  const nearest = Math.min(...distances);
  hand.markingEdge = false;
  showHint();
  if (nearest < 0.4 * fragment(id).diameter)
    await decide({ kind: "edge", poses: [[id, STILL]], side: distances.indexOf(nearest) }, true);
}

const actions = {
  pickGroup: () => pick([hand.focus, ...clusterOf(hand.focus)]),
  turn(degrees) {
    moveTogether(table.picked, turnAbout(boxCentre(hand.pickedBox), (degrees * Math.PI) / 180));
    update();
  },
  async snap() {
    const { poses, picked } = table;
    const others = around(picked, 0.5).filter((id) => !project.state.excluded.includes(id));
    const asked = { moving: placed(picked), fixed: placed(others), version: project.version };
    toast("Looking for the fit…");
    const correction = others.length ? await api("snap", asked) : null;
    if (poses !== table.poses || picked !== table.picked) return; // moved again meanwhile
    if (!correction)
      return toast("No fit found here. Drag and turn it closer to where it belongs, then snap again.", true);
    const there = move(correction, centre(poses.get(hand.focus)));
    const away = (id) => distance(there, centre(poses.get(id)));
    moveTogether(
      picked,
      correction,
      others.reduce((best, id) => (away(id) < away(best) ? id : best)),
    );
    update();
    toast("Snapped. Pin it to keep it there.");
  },
  async snapToPicture() {
    const { poses, picked } = table;
    const wall = wallUnder(poses.get(hand.focus));
    if (!wall) return toast("Drag it onto the old picture first.", true);
    toast("Looking for the fit…");
    const motion = await api("wall/snap", { file: wall.file, poses: ontoWall(wall, placed(picked)), version: project.version });
    if (poses !== table.poses || picked !== table.picked) return; // moved again meanwhile
    if (!motion) return toast("The picture has nothing like it here. Drag and turn it closer, then snap again.", true);
    moveTogether(picked, compose(wall.origin, compose(motion, invert(wall.origin))));
    update();
    toast("Snapped to the picture. Accept the place to keep it.");
  },
  answerPlace(accepted, [id, pose] = placed([hand.focus])[0]) {
    const wall = wallUnder(pose);
    return answerPlace({ file: wall.file, poses: ontoWall(wall, [[id, pose]]), accepted });
  },
  async pin() {
    const ids = hand.pinnable;
    if (ids.length && (await decide({ kind: "lock", poses: placed(ids) }, true))) {
      gather(ids);
      pick([]);
    }
  },
  exclude: () => decide({ kind: "exclude", poses: [[hand.focus, STILL]] }, true),
  together: () => decide({ kind: "together", poses: placed(table.picked) }, true),
  never: () => decide({ kind: "never", poses: placed(table.picked) }, true),
  up: () => decide({ kind: "up", poses: placed([hand.focus]) }, true),
  markEdge() {
    hand.markingEdge = true;
    showHint();
    stage.redraw();
  },
  showFit(fit) {
    hand.preview = fit;
    const box = extentOf([[fit.id, fit.pose], ...placed(fit.against ? [fit.against] : [])]);
    const small = fragment(fit.id).diameter * stage.view.scale < 80;
    if (small || !inBox(stage.visible(), centre(fit.pose))) stage.fit(grown(box, fragment(fit.id).diameter));
    showFits();
  },
  // The smaller of the two goes to the larger, and brings its own group along.
  place({ id, pose, against }) {
    if (!against) {
      moveTogether(wallUnder(table.poses.get(id)) ? bodyOf(id) : clusterOf(id), compose(pose, invert(table.poses.get(id))));
      return pick([id]);
    }
    const [guest, host] = [clusterOf(id), clusterOf(against)];
    const arrival = compose(pose, invert(table.poses.get(id)));
    const reverse = guest.length > host.length && !guest.includes(against);
    if (reverse) moveTogether(host, invert(arrival), id);
    else moveTogether(guest.includes(against) ? bodyOf(id) : guest, arrival, against);
    pick([reverse ? against : id]);
    if (reverse) lookAt(against);
  },
  reject: ({ id, pose, against }) =>
    against
      ? decide({ kind: "reject", poses: [...placed([against]), [id, pose]] }, true)
      : actions.answerPlace(false, [id, pose]),
};

const lookAt = (id) => stage.fit(grown(extentOf(placed([id])), 1.5 * fragment(id).diameter));

function showHint() {
  let hint = "Drag to pan. Scroll or pinch to zoom. Tap a fragment or a gap.";
  if (table.picked.size) hint = "Drag to move. The round handle turns. Then snap and pin.";
  if (isOn($("#ruler")))
    hint = hand.measured ? `${measurement()}. Drag to measure again.` : "Drag from one point to another to measure.";
  if (hand.markingEdge) hint = "Tap the side that is the wall's original edge.";
  $("#view-table .hint").textContent = hint;
  stage.host.classList.toggle("pointing", hand.markingEdge || isOn($("#ruler")));
}

function showFits() {
  fill($("#view-table .fits"), fitList(actions, fits));
  stage.redraw();
}

let asking = 0;
async function update() {
  if (!table.picked.has(hand.focus)) [hand.focus] = table.picked;
  hand.pickedBox = table.picked.size ? extentOf(placed(table.picked)) : bounds([]);
  [hand.pinnable, fits, hand.preview] = [toPin(), null, null];
  layer.repaint();
  showHint();
  fill(
    $("#view-table aside"),
    table.picked.size ? pickedPanel(actions, hand.pinnable) : hand.gap ? el("div.fits") : overview(),
  );
  const ticket = ++asking;
  const { focus } = hand;
  if (focus === undefined && !hand.gap) return;
  showFits();
  const spot = hand.gap ?? centre(table.poses.get(focus));
  const nearby = near(spot, 2.5 * Math.max(project.typicalSize, hand.gap ? 0 : fragment(focus).reach));
  // A loose neighbour on the shelf is not in the way, as it can be pushed aside.
  const obstacles = hand.gap ? nearby : nearby.filter((id) => table.clusters.get(id) === table.clusters.get(focus));
  const found = await api("fits", {
    around: placed(obstacles),
    fragment: hand.gap ? null : focus,
    point: hand.gap,
    version: project.version,
  });
  const wall = hand.gap && wallAt(hand.gap);
  if (wall && ticket === asking) found.push(...(await fitsOnPicture(wall)));
  if (ticket !== asking) return;
  if (wall) found.sort((one, other) => other.probability - one.probability);
  fits = found.filter((fit) => table.poses.has(fit.id));
  hand.preview = hand.gap ? fits[0] : null;
  showFits();
}

async function fitsOnPicture(wall) {
  const lying = [...table.poses].filter(([, pose]) => wallUnder(pose)?.file === wall.file);
  const asked = { file: wall.file, poses: ontoWall(wall, lying), point: pointOn(wall, hand.gap), version: project.version };
  return (await api("wall/fits", asked)).map((fit) => ({ ...fit, pose: compose(wall.origin, fit.pose) }));
}

function toggleRuler() {
  setOn($("#ruler"));
  hand.measured = null;
  showHint();
  stage.redraw();
}

$("#ruler").onclick = toggleRuler;
$("#several").onclick = () => setOn($("#several"));
$("#tidy").onclick = () => {
  tidy();
  pick([]);
  stage.fit();
};
$("#find").onchange = ({ target }) => {
  const text = target.value.trim().toLowerCase();
  if (!text) return;
  const names = (one) => [one.id.toLowerCase(), one.inventory.toLowerCase()];
  const all = [...table.poses.keys()].map(fragment);
  const found =
    all.find((one) => names(one).includes(text)) ?? all.find((one) => names(one).some((name) => name.includes(text)));
  if (!found) return toast(`No fragment has the id or inventory number “${target.value}”.`, true);
  target.value = "";
  target.blur();
  pick([found.id]);
  lookAt(found.id);
};

table.onRevert = update;
onChange(({ fromTable }) => {
  if (!follow(fromTable)) return;
  [hand.gap, hand.markingEdge] = [null, false];
  fill(
    $("#names"),
    [...project.fragments.values()].map(({ id, inventory }) => el("option", { value: id }, inventory)),
  );
  stage.fit();
});

const whenPicked = (action) => () => table.picked.size && action();
export const tableView = {
  stage,
  render: update,
  keys: {
    s: whenPicked(actions.snap),
    w: whenPicked(actions.snapToPicture),
    p: whenPicked(actions.pin),
    g: whenPicked(actions.pickGroup),
    "[": whenPicked(() => actions.turn(-5)),
    "]": whenPicked(() => actions.turn(5)),
    r: toggleRuler,
    escape: () => pick([]),
  },
};
