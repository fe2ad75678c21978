// Twelve candidates at once for one group, a stretch of its rim or a gap; and the round through all groups.
import { COLOURS, paintDot, paintFragment, paintLine } from "../../canvas/paint.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { centre, distance, distanceToLine, inside } from "../../lib/geometry.js";
import { count } from "../../lib/words.js";
import { actions, button, heading, link, row, soft, withKey } from "../../parts/controls.js";
import { lotFilter, seeingTools, whereabouts } from "../../parts/fragments.js";
import { goTo, update } from "../../state/app.js";
import { extentOf, fragment, isKnown, nameOf, project, rimOf } from "../../state/project.js";
import {
  candidates,
  nextStop,
  picked,
  picking,
  refuseAll,
  round,
  startRoundAgain,
  stopsLeft,
  stretch,
} from "../../state/sheets.js";
import { CandidatesPart } from "./candidates.js";
import { Chooser } from "./chooser.js";

const STRETCH = 0.3; // typical diameters, on either side of a tap
const ON_RIM = 0.15; // of a fragment's diameter; a tap farther inside picks the whole fragment

const [part, chooser] = [new CandidatesPart(candidates), new Chooser()];
let fittedTo = "";

/** As the last search had it, which stays on show during the next. @returns {Posed[]} */
function group() {
  const known = candidates.remote.value?.group;
  return known?.[0][0] === picked() ? known.filter(([id]) => isKnown(id)) : [];
}

/** @param {Point} spot */
function pickAt(spot) {
  const rims = group().map(([id, pose]) => ({ id, pose, rim: rimOf(id, pose) }));
  const away = Math.min(...rims.map(({ rim }) => distanceToLine(rim, spot)));
  const whole = rims.find(({ id, rim }) => inside(rim, spot) && away > ON_RIM * fragment(id).diameter);
  if (!rims.length) return;
  const around = whole
    ? { spot: centre(whole.pose), reach: 1.02 * fragment(whole.id).reach }
    : { spot, reach: 1.2 * away + STRETCH * project().typicalSize };
  update(picking, { stretch: { fragment: picked(), ...around } });
}

/** @type {Stage} */
const map = new Stage("The picked group", {
  extent: () => (group().length ? extentOf(group()) : null),
  tap: pickAt,
  paint(pen) {
    const [{ camera }, chosen] = [map, stretch()];
    for (const [id, pose] of group()) paintFragment(pen, camera, id, pose);
    if (!chosen) return;
    for (const rim of group().map(([id, pose]) => rimOf(id, pose)))
      for (const [index, point] of rim.entries())
        if (distance(point, chosen.spot) < chosen.reach)
          paintLine(pen, camera, [point, rim[(index + 1) % rim.length]], { colour: COLOURS.picked, width: 3 });
    paintDot(pen, camera, chosen.spot, "#fff");
  },
});

function progress() {
  const [all, left] = [round.get()?.length ?? 0, stopsLeft().length];
  return `${all - left} of ${count(all, "group")} looked at, loose fragments included.`;
}

function opening() {
  const isDone = round.get() && !stopsLeft().length;
  return h(
    "div.page",
    {},
    h("h1", {}, isDone ? "You have looked at every group" : "Sheets of candidates"),
    soft(
      isDone
        ? "The round comes back to a group when it grows. For the joins that are left, point at the two rims."
        : "Each sheet shows the twelve likeliest ways to add to one group. The round starts with the most promising.",
    ),
    row(
      isDone
        ? [link("Point at a join", "point", ".button.primary"), button("Go round again", startRoundAgain)]
        : button(
            withKey(stopsLeft().length === round.value?.length ? "Start the round" : "Go on", "S"),
            nextStop,
            ".primary",
          ),
      lotFilter(),
      h("span.soft", {}, progress()),
    ),
    heading("Or pick a fragment"),
    chooser.render("Find a fragment", (id) => goTo(`sheets/${id}`)),
  );
}

function panel() {
  const [id, members, shown] = [picked(), group(), candidates.shown];
  const key = members.map(([name]) => name).join();
  if (key !== fittedTo) map.fit();
  fittedTo = key;
  return h(
    "aside",
    {},
    h(
      "section",
      {},
      h("h1", {}, `What fits ${nameOf(id)}${members.length > 1 ? ` and its group of ${members.length}` : ""}?`),
      h("div.work.map", {}, map.render({ isPointing: true })),
      soft("Tap a rim, a gap or one fragment to search only there."),
      actions(
        button("The whole rim", () => update(picking, { stretch: null }), "", { disabled: !stretch() }),
        link("Pick another", "sheets", ".button"),
        link("Point at a join", `point/${id}`, ".button"),
        button("Search again", () => candidates.searchAgain()),
        seeingTools(),
      ),
      lotFilter(),
      soft(progress()),
    ),
    h("section", {}, heading("Where they lie"), whereabouts(shown?.a ?? id), shown && whereabouts(shown.b)),
  );
}

function sheet() {
  const { length } = candidates.open;
  return [
    part.tiles(""),
    h(
      "div.answers",
      { role: "group", "aria-label": "The whole sheet" },
      button(withKey(`None of these ${length || ""} fits`, "X"), refuseAll, ".no", { disabled: !length }),
      button(withKey("Next group", "S"), nextStop),
    ),
  ];
}

/** @type {View} */
export const sheetsView = {
  get stage() {
    return isKnown(picked()) && candidates.shown ? part.stage : map;
  },
  get keys() {
    if (!isKnown(picked())) return { s: nextStop };
    /** @type {Record<string, () => unknown>} */
    const whole = { x: refuseAll, s: nextStop, "]": part.keys["]"] };
    return candidates.shown ? part.keys : whole;
  },
  render() {
    if (!isKnown(picked())) return opening();
    const { shown } = candidates;
    return h("div.split", {}, h("div.work", {}, shown ? part.enlarged(shown) : sheet()), panel());
  },
};
