// What the light table says beside the canvas: about the whole, about what is picked, or about a gap.
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { boxCentre, centre, compose, distance, STILL, turnAbout } from "../../lib/geometry.js";
import { get } from "../../lib/server.js";
import { count, describeJoins, describeLayout, percent } from "../../lib/words.js";
import { actions, bullets, button, checkbox, heading, link, soft, withKey } from "../../parts/controls.js";
import { whereabouts } from "../../parts/fragments.js";
import { withdrawButton } from "../../parts/notices.js";
import { update, versionOf } from "../../state/app.js";
import { decide } from "../../state/changes.js";
import {
  answerPlaces,
  currentFits,
  fits,
  fitting,
  focus,
  refuseFit,
  snap,
  snapToPicture,
} from "../../state/fitting.js";
import { nameOf, overview } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import {
  bodyOf,
  clusterOf,
  companionsOf,
  isExcluded,
  laidByFit,
  lay,
  movePicked,
  pick,
  placed,
  poseOf,
  table,
  wallAt,
} from "../../state/table.js";
import { hand, selection } from "./overlay.js";

const TURN_DEGREES = 5;

const decisions = new Remote(
  () => versionOf("decisions") + focus(),
  () => get("/api/decisions", { search: focus(), count: 50 }),
);

/** @type {(degrees: number) => Promise<void>} */
const turn = (degrees) => movePicked(turnAbout(boxCentre(selection().box), (degrees * Math.PI) / 180));

/** What can be done to the picked fragments, by its key. */
export const commands = {
  s: snap,
  w: snapToPicture,
  g: () => pick([...table.picked].slice(0, 1).flatMap((id) => [id, ...clusterOf(id)])),
  "[": () => turn(-TURN_DEGREES),
  "]": () => turn(TURN_DEGREES),
  async p() {
    const { pinnable } = selection();
    if (pinnable.length && (await decide("lock", placed(pinnable)))) pick([]);
  },
};

export function overviewPanel() {
  const { assembled = false, outdated = false, counts = null } = overview.value ?? {};
  /** @type {(style: string, text: string) => Tag} */
  const key = (style, text) => h("p", {}, h(`span.key.${style}`), text);
  return [
    h(
      "section",
      {},
      h("h1", {}, count(table.poses.size, "fragment")),
      assembled &&
        counts && [soft(outdated && "When last assembled: ", describeLayout(counts)), bullets(describeJoins(counts))],
      heading("To make a join by hand"),
      bullets([
        "Tap a fragment to pick it. Tap it again for its whole group.",
        "Drag it into place, and turn it by the round handle.",
        "Snap finds the exact fit. Pin makes it a join.",
        "Tap a gap to see what might fill it.",
      ]),
    ),
    h(
      "section",
      {},
      heading("Colours"),
      key("confirmed", "Confirmed or pinned"),
      key("unsupported", "A join that no loop supports; dashed, a doubtful one from a draft"),
      key("changed", "Changed by the last assembling"),
      key("edge", "The wall's edge, and the way up"),
    ),
  ];
}

function pinLabel() {
  const [{ pinnable }, { picked }] = [selection(), table];
  const touched = pinnable.filter((id) => !picked.has(id));
  if (touched.length) return `Pin to ${touched.length > 1 ? `the ${touched.length} dashed` : nameOf(touched[0])}`;
  return pinnable.length ? `Pin these ${pinnable.length}` : "Pin";
}

/** @param {string} id the fragment that was picked first */
export function pickedPanel(id) {
  const [{ size }, cluster] = [table.picked, clusterOf(id)];
  const own = (decisions.get()?.decisions ?? []).filter(({ ids }) => ids.includes(id));
  /** @type {(label: Content, run: () => unknown, style?: string, isEnabled?: boolean) => Tag} */
  const action = (label, run, style = "", isEnabled = true) =>
    button(label, () => run(), style, { disabled: !isEnabled });
  /** Which of several picked fragments it is about. @type {(label: string) => string} */
  const ofOne = (label) => (size > 1 ? `${label} (${nameOf(id)})` : label);
  return h(
    "section",
    {},
    h("h1", {}, size > 1 ? `${size} fragments picked` : nameOf(id)),
    actions(
      action(withKey("Snap to fit", "S"), commands.s, ".primary"),
      action(withKey(pinLabel(), "P"), commands.p, ".yes", selection().pinnable.length > 0),
      action(withKey("Turn left", "["), commands["["]),
      action(withKey("Turn right", "]"), commands["]"]),
      cluster.some((one) => !table.picked.has(one)) &&
        action(withKey(`Pick its whole group of ${cluster.length}`, "G"), commands.g, ".wide"),
      link("See twelve candidates", `sheets/${id}`, ".button"),
      link("Point at a join", ["point", ...[...table.picked].slice(0, 2)].join("/"), ".button"),
    ),
    placePanel(id),
    h(
      "details",
      {},
      h("summary", {}, "Say more about it"),
      actions(
        size > 1 && action("Belong together", () => decide("together", placed(table.picked))),
        size > 1 && action("Never join", () => decide("never", placed(table.picked)), "", size === 2),
        action("This way is up", () => decide("up", placed([id])), ".wide"),
        action(ofOne("Mark the wall's edge"), () => update(hand, { tool: "edge" })),
        action(ofOne("Exclude"), () => decide("exclude", [[id, STILL]]), "", !isExcluded(id)),
      ),
    ),
    whereabouts(id),
    own.length > 0 && [
      heading("Decisions"),
      own.map((one) => h("div.row.spread", { key: one.number }, h("span", {}, one.text), withdrawButton(one))),
    ],
  );
}

/** It is about everything that is picked and lies on that picture. @param {string} id */
function placePanel(id) {
  const wall = wallAt(centre(poseOf(id)));
  if (!wall) return null;
  const lying = placed(table.picked).filter(([, pose]) => wallAt(centre(pose))?.file === wall.file);
  const places = lying.map(([own, at]) =>
    wall.places.find((one) => one.id === own && distance(centre(compose(wall.origin, one.pose)), centre(at)) < 1),
  );
  const [isAccepted, [place]] = [places.every((one) => one?.accepted), places];
  const many = lying.length > 1 && lying.length;
  return [
    heading(`On ${wall.name}`),
    isAccepted
      ? h("p", {}, "You have accepted this place.")
      : place && !many && h("p", {}, `This place is ${percent(place.probability)} likely.`),
    actions(
      button(withKey("Snap to the picture", "W"), commands.w, ".wide"),
      button(many ? `Accept these ${many} places` : "Accept this place", () => answerPlaces(lying, true), ".yes", {
        disabled: isAccepted,
      }),
      button(many ? `None of these ${many} here` : "Not here", () => answerPlaces(lying, false), ".no"),
    ),
  ];
}

/** @param {Fit} fit */
function fitActions(fit) {
  const [all, laid] = [companionsOf(fit).length, laidByFit(fit, fitting.withGroup)];
  function put() {
    fitting.gap = null;
    pick([fit.id, ...laid.map(([id]) => id)]);
    return lay(laid, fit.against);
  }
  return [
    all > bodyOf(fit.id).length &&
      checkbox(`With its group of ${all}`, fitting.withGroup, (withGroup) => update(fitting, { withGroup })),
    actions(
      button("Put it there", put, ".primary"),
      button("Not like this", () => refuseFit(fit)),
    ),
  ];
}

/** @param {(fit: Fit) => void} lookAt */
export function fitList(lookAt) {
  const found = currentFits();
  /** @type {(fit: Fit, index: number) => Content} */
  function choice(fit, index) {
    const detail = fit.against
      ? `against ${nameOf(fit.against)}${fit.seams > 1 ? `, with ${fit.seams} seams` : ""}`
      : "by the old picture";
    const show = () => {
      lookAt(fit);
      update(fitting, { shown: index });
    };
    const content = [
      sceneCanvas("", { label: "", size: [104, 104], poses: [[fit.id, STILL]] }),
      h("span", {}, nameOf(fit.id), h("small", {}, detail)),
      h("b", {}, percent(fit.probability)),
    ];
    return [
      button(content, show, ".choice", { "aria-pressed": index === fitting.shown }),
      index === fitting.shown && fitActions(fit),
    ];
  }
  return h(
    "section.fits",
    {},
    heading(focus() ? "What might fit against it" : "What might fill this gap"),
    !found
      ? soft("Looking…")
      : found.length && !fits.error
        ? found.map(choice)
        : soft(fits.error || "None of the suggested fragments has room here."),
  );
}
