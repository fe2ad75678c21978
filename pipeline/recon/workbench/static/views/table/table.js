// The light table: picking, dragging, turning and measuring.
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import {
  bearing,
  centre,
  distance,
  distanceToLine,
  grown,
  inBox,
  indexOfLeast,
  invert,
  move,
  STILL,
  shift,
  turnAbout,
} from "../../lib/geometry.js";
import { post } from "../../lib/server.js";
import { button, empty, form, link, toggle, waitingFor, withKey } from "../../parts/controls.js";
import { lotFilter, seeingTools } from "../../parts/fragments.js";
import { app, beat, changed, confirm, say, update } from "../../state/app.js";
import { decide, inTurn } from "../../state/changes.js";
import { fitting, focus } from "../../state/fitting.js";
import { extentOf, findFragments, fragment, project } from "../../state/project.js";
import { openAt, openWall, restoring } from "../../state/study.js";
import {
  bodyOf,
  clusterOf,
  followProject,
  fragmentAt,
  movePicked,
  near,
  pick,
  placed,
  poseOf,
  stored,
  table,
  wallAt,
} from "../../state/table.js";
import { extentOfTable, RestingLayer } from "./layer.js";
import { HANDLE, hand, handle, measurement, paintOverlay } from "./overlay.js";
import { commands, fitList, overviewPanel, pickedPanel } from "./panel.js";
import { dragWithTool, paintRestoring, placingPanel, REACH, tapWithTool, toolHint, wallPanel } from "./restoring.js";

/** @type {Stage} */
export const stage = new Stage("The light table", {
  extent: extentOfTable,
  tap,
  grab,
  paint(pen) {
    layer.paint(pen);
    paintRestoring(pen, stage.camera);
    paintOverlay(pen, stage, layer.lifted);
  },
});
const layer = new RestingLayer(stage);
const finding = { text: "" };
/** @type {{ filter: unknown, place: unknown, wanted: string[] }} what the view was last fitted for */
const looked = { filter: null, place: null, wanted: [] };

/** These are brought into view when the table is next shown. @type {(ids: string[]) => void} */
export const lookAtNext = (ids) => update(looked, { wanted: ids });

/** @type {(ids: string[], gap?: Point | null) => void} */
function choose(ids, gap = null) {
  Object.assign(fitting, { gap, shown: -1 });
  if (hand.tool === "edge") hand.tool = null;
  openAt(null);
  pick(ids);
}

/** @type {(point: Point, isAdding: boolean) => unknown} */
function tap(point, isAdding) {
  const [id, first] = [fragmentAt(point), focus()];
  if (first && hand.tool === "edge") return markEdge(first, point);
  if (restoring.tool) return tapWithTool(restoring.tool, point, stage.camera);
  if (!id) {
    choose([], wallAt(point) || near(point, project().typicalSize / 2).length ? point : null);
    return openAt(point, REACH / stage.camera.scale);
  }
  if (isAdding || hand.picksSeveral) {
    const rest = [...table.picked].filter((one) => !bodyOf(id).includes(one));
    return choose(table.picked.has(id) ? rest : [id, ...rest]);
  }
  return choose(id === first && table.picked.size === bodyOf(id).length ? [id, ...clusterOf(id)] : [id]);
}

/** In a group only a picked fragment is dragged, or a wall that fills the window could not be panned. @type {(start: Point) => Gesture | null} */
function grab(start) {
  if (restoring.tool) return dragWithTool(restoring.tool, start, stage.camera);
  if (hand.tool === "ruler")
    return { move: (point) => Object.assign(hand, { measured: [start, point] }), end: changed };
  const [id, turning] = [fragmentAt(start), table.picked.size > 0 && handle(stage)];
  const isOnPicked = id !== undefined && table.picked.has(id);
  const pivot =
    turning &&
    distance(start, turning.knob) * stage.camera.scale < (isOnPicked ? HANDLE.radius : HANDLE.grip) &&
    turning.pivot;
  if (!pivot && !isOnPicked) {
    if (!id || clusterOf(id).length > bodyOf(id).length) return null;
    choose([id]);
  }
  [layer.lifted, table.isHeld] = [table.picked, true];
  return {
    move(point) {
      hand.motion = pivot ? turnAbout(pivot, bearing(pivot, point) - bearing(pivot, start)) : shift(start, point);
    },
    end() {
      const { motion } = hand;
      [hand.motion, layer.lifted, table.isHeld] = [STILL, new Set(), false];
      if (motion !== STILL) movePicked(motion);
    },
  };
}

/** @type {(id: string, point: Point) => unknown} */
function markEdge(id, point) {
  const local = move(invert(poseOf(id)), point);
  const distances = fragment(id).sides.map((side) => distanceToLine(side, local));
  update(hand, { tool: null });
  return Math.min(...distances) < 0.4 * fragment(id).diameter && decide("edge", [[id, STILL]], indexOfLeast(distances));
}

/** @param {Fit} fit */
function lookAtFit({ id, pose, against }) {
  const { diameter } = fragment(id);
  if (diameter * stage.camera.scale < 80 || !inBox(stage.visible(), centre(pose)))
    stage.fit(grown(extentOf([[id, pose], ...placed(against ? [against] : [])]), diameter));
}

/** @param {string} id */
function goToFragment(id) {
  choose([id]);
  stage.fit(grown(extentOf(placed([id])), 1.5 * fragment(id).diameter));
}

/** @param {string} key */
function goToWall(key) {
  choose([]);
  restoring.wall = key;
  stage.fit(openWall()?.box);
}

function find() {
  const found = findFragments(finding.text).find(({ id }) => table.poses.has(id));
  if (!finding.text.trim()) return;
  if (!found) throw new Error(`No fragment on the table has the number or id “${finding.text}”.`);
  finding.text = "";
  goToFragment(found.id);
  stage.canvas.focus();
}

async function tidy() {
  const lines = ["What colleagues have laid out by hand goes back too. Pins stay, and Undo brings the rest back."];
  if (app.pulse?.others.length && !(await confirm("Put everything back on the shelves?", lines, "Tidy up"))) return;
  await inTurn(() => post("/api/table/tidy", app.filter).finally(beat));
  await stored.fresh();
  looked.filter = null;
  choose([]);
  say("The table is tidied");
}

const toggleRuler = () => update(hand, { tool: hand.tool === "ruler" ? null : "ruler", measured: null });

const tools = () => [
  form(
    find,
    "",
    h("input.search", {
      value: finding.text,
      placeholder: "Find a fragment",
      "aria-label": "Find a fragment",
      oninput: ({ target }) => update(finding, { text: target.value }),
    }),
  ),
  toggle("Pick several", hand.picksSeveral, () => update(hand, { picksSeveral: !hand.picksSeveral })),
  toggle(withKey("Ruler", "R"), hand.tool === "ruler", toggleRuler),
  button("Tidy up", tidy, "", { title: "Put back everything that was moved by hand" }),
  seeingTools(),
  lotFilter(),
];

function hint() {
  if (hand.tool === "edge") return "Tap the side that is the wall's original edge.";
  if (hand.tool)
    return hand.measured ? `${measurement()}. Drag to measure again.` : "Drag from one point to another to measure.";
  return table.picked.size
    ? "Drag to move. The round handle turns."
    : "Tap a fragment or a gap. Scroll or pinch to zoom.";
}

function followWishes() {
  if (looked.filter !== app.filter) stage.fit();
  const wanted = looked.wanted.filter((id) => table.poses.has(id));
  if (wanted.length) stage.fit(extentOf(placed(wanted)));
  if (looked.place !== app.place && table.poses.has(app.place[1])) goToFragment(app.place[1]);
  if (looked.place !== app.place && app.place[1] === "wall") goToWall(app.place[2]);
  Object.assign(looked, { filter: app.filter, place: app.place, wanted: [] });
}

/** @type {View} */
export const tableView = {
  stage,
  keys: {
    ...Object.fromEntries(Object.entries(commands).map(([key, run]) => [key, () => table.picked.size && run()])),
    r: toggleRuler,
    escape: () => choose([]),
  },
  render() {
    if (!project().fragments.size)
      return empty("There are no fragments yet", link("Add photos", "photos", ".button.primary"));
    followProject();
    if (!table.marks) return waitingFor(stored);
    if (stored.isFresh) followWishes();
    const [id, wall] = [focus(), openWall()];
    const about = id ? [placingPanel(id), pickedPanel(id)] : wall && wallPanel(wall);
    const panel = about || fitting.gap ? [about, (id || fitting.gap) && fitList(lookAtFit)] : overviewPanel();
    return h(
      "div.split",
      {},
      h(
        "div.work",
        {},
        stage.render({ tools: tools(), hint: toolHint() ?? hint(), isPointing: !!(hand.tool ?? restoring.tool) }),
      ),
      h("aside", { tabindex: 0 }, panel),
    );
  },
};
