// The suggestions, one at a time.
import { $, block, bullets, button, count, el, fill, heading, isOn, percent, setOn } from "../common/dom.js";
import { STILL, bearing, bounds, centre, compose, distance, inBox, invert, turnAbout } from "../common/geometry.js";
import { paintFragment, paintLabel, paintLine, paintScaleBar, placedOutline } from "../common/paint.js";
import { onPicture } from "../common/pictures.js";
import { solve } from "../common/solving.js";
import { Stage } from "../common/stage.js";
import { decide, project } from "../common/store.js";
import { whereabouts } from "../common/whereabouts.js";

const REASONS = {
  connects: "A yes would bring them together.",
  unsupported: "The layout has this join, but no loop of other joins supports it.",
  supported: "The layout has this join, and a loop of other joins supports it.",
  rival: "If this is right, a join in the layout is wrong.",
};

let current = null;
let scene = [];
const skipped = new Set();
const key = ({ a, b, pose }) => JSON.stringify([a, b, pose.map(Math.round)]);

// Names go under their own fragment, where they hide no paint.
const depth = ([x, y], pose) => y - 2 * Math.abs(x - pose[2]);

const stage = new Stage($("#view-queue .stage"), {
  extent: () => bounds(scene.filter((one) => one.label).flatMap((one) => placedOutline(one.fragment, one.pose))),
  paint(context) {
    for (const { fragment, pose, label } of scene) {
      if (inBox(stage.visible(), centre(pose), fragment.reach))
        paintFragment(context, stage.view, fragment, pose, label ? 1 : 0.4);
    }
    for (const { fragment, pose, label } of scene.filter((one) => one.label)) {
      const rim = placedOutline(fragment, pose);
      const [x, y] = rim.reduce((lowest, point) => (depth(point, pose) > depth(lowest, pose) ? point : lowest));
      paintLine(context, stage.view, rim, { colour: "#0008", width: 1 });
      paintLabel(context, stage.view, [x, y + 16 / stage.view.scale], label, 14);
    }
    paintScaleBar(context, stage, project.state.unit);
  },
});
onPicture(() => stage.redraw());

// Side by side with a on the left, each with its neighbours in its own group.
function composeScene() {
  scene = [];
  if (!current) return stage.redraw();
  const { a, b, pose } = current;
  const level = turnAbout([0, 0], -bearing([0, 0], centre(pose)));
  const gap = isOn($("#apart")) ? 0.25 * project.fragments.get(b).diameter : 0;
  const places = [
    [a, level],
    [b, compose([1, 0, gap, 0], compose(level, pose))],
  ];
  const shown = new Set([a, b]);
  for (const [id, place] of isOn($("#neighbours")) ? places : []) {
    const group = new Map(project.state.groups.find((members) => members.some(([name]) => name === id)));
    for (const [name, there] of group) {
      const near = distance(centre(there), centre(group.get(id))) < 4 * project.fragments.get(id).diameter;
      const pose = compose(place, compose(invert(group.get(id)), there));
      if (near && !shown.has(name)) scene.push({ fragment: project.fragments.get(name), pose });
      shown.add(name);
    }
  }
  scene.push(...places.map(([id, pose]) => ({ fragment: project.fragments.get(id), pose, label: id })));
  stage.redraw();
}

function show(question) {
  const same = question && current && key(question) === key(current);
  current = question;
  if (!same) $("#note").value = "";
  $("#answers").hidden = !current;
  $("#no-question").hidden = Boolean(current);
  composeScene();
  if (!same) stage.fit();
  fill($("#view-queue aside"), current && details(current));
  if (!current) fill($("#no-question"), nothingToAsk());
}

function nothingToAsk() {
  const [title, advice] = project.state.assembled
    ? ["No suggestions are left", "Solving again looks for new ones around your answers."]
    : ["Nothing is assembled yet", "Solving compares the fragments and suggests joins."];
  return [el("h1", {}, title), el("p", {}, advice), button("Solve now", solve, ".primary")];
}

function details({ a, b, probability, evidence, seam_length, gap, reason, put_off, share }) {
  const { unit, questions_left: left } = project.state;
  const next = waiting()
    .filter((question) => key(question) !== key(current))
    .slice(0, 8);
  return [
    block(
      el("h1", {}, "Do these two join like this?"),
      el("p", {}, el("span.chance", {}, percent(probability)), " likely"),
      el("p.soft", {}, REASONS[reason]),
      share > 0 && el("p.soft", {}, `${Math.round(100 * share)}% of the good drafts of its lot have this join.`),
      el("p.soft.left", {}, `About ${count(left.all, "question")} left, ${left.promising} of them promising.`),
      put_off && el("p.doubt", {}, "You answered “maybe” before."),
      heading("Evidence"),
      bullets([
        ...evidence,
        `a seam of ${seam_length.toFixed(0)}\u00a0${unit}, with a gap of ${gap.toFixed(1)}\u00a0${unit}`,
      ]),
    ),
    block(heading("Where they lie"), whereabouts(a, "On the left"), whereabouts(b, "On the right")),
    next.length > 0 &&
      block(
        heading("Coming up"),
        next.map((question) =>
          button(
            [el("span", {}, `${question.a} + ${question.b}`), el("b", {}, percent(question.probability))],
            () => show(question),
            ".choice",
          ),
        ),
      ),
  ];
}

function waiting() {
  const { questions } = project.state;
  if (questions.every((question) => skipped.has(key(question)))) skipped.clear();
  return questions.filter((question) => !skipped.has(key(question)));
}

async function answer(kind) {
  if (!current) return;
  const { a, b, pose } = current;
  await decide({
    kind,
    poses: [
      [a, STILL],
      [b, pose],
    ],
    note: $("#note").value,
  });
}

function skip() {
  if (!current) return;
  skipped.add(key(current));
  show(waiting()[0]);
}

function flip(toggle) {
  setOn(toggle);
  composeScene();
}

for (const kind of ["accept", "reject", "never", "maybe"]) $(`#${kind}`).onclick = () => answer(kind);
for (const toggle of [$("#apart"), $("#neighbours")]) toggle.onclick = () => flip(toggle);
$("#skip").onclick = skip;

let decisionsSeen = null;
export const queueView = {
  stage,
  keys: {
    y: () => answer("accept"),
    n: () => answer("reject"),
    x: () => answer("never"),
    m: () => answer("maybe"),
    s: skip,
    a: () => flip($("#apart")),
    g: () => flip($("#neighbours")),
  },
  // The question stays put while someone is away fetching the pieces, unless a decision has been made meanwhile.
  render() {
    const decisions = project.state.decisions.map((decision) => decision.status).join();
    const kept = decisions === decisionsSeen && current && waiting().find((one) => key(one) === key(current));
    decisionsSeen = decisions;
    show(kept || waiting()[0] || null);
  },
};
