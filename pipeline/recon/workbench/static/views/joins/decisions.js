// Every decision with its picture, author, time and note.
import { COLOURS, paintLine } from "../../canvas/paint.js";
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { move } from "../../lib/geometry.js";
import { get, post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { button, checkbox, Listing, row, soft, waitingFor } from "../../parts/controls.js";
import { withdrawButton } from "../../parts/notices.js";
import { ask, beat, say, update, versionOf } from "../../state/app.js";
import { inTurn } from "../../state/changes.js";
import { Remote } from "../../state/remote.js";

const listing = new Listing(20);
const shown = { past: false };
const wanted = () => ({ ...shown, search: listing.search, count: listing.count });

const list = new Remote(
  () => versionOf("material", "decisions") + JSON.stringify(wanted()),
  () => get("/api/decisions", wanted()),
);

/** @type {Map<number, Remote<Schemas["DecisionScene"]>>} */
const scenes = new Map();

/** @param {Decision} decision */
function picture({ number, kind, text }) {
  const scene =
    scenes.get(number) ??
    new Remote(
      () => versionOf("material"),
      () => get("/api/decision", { number }),
    );
  scenes.set(number, scene);
  const { poses = [], line = null } = scene.get() ?? {};
  /** @type {(pen: Pen, camera: Camera) => unknown} */
  const decorate = (pen, camera) =>
    line &&
    paintLine(
      pen,
      camera,
      line.map((point) => move(poses[0][1], point)),
      { colour: COLOURS.picked, width: 6, closed: false },
    );
  return sceneCanvas(`.${kind}`, { label: text, size: [240, 160], poses, decorate });
}

/** What was typed is offered again if someone else has changed the note meanwhile. @type {(decision: Decision, typed?: string) => Promise<void>} */
async function editNote({ number, text, note: seen }, typed) {
  const lines =
    typed === undefined ? [] : [`Someone has changed the note meanwhile, to “${seen}”. Saving replaces that.`];
  const note = await ask({ title: text, lines, field: { label: "Note", value: typed ?? seen }, choices: [] });
  if (note === null || note === seen) return;
  try {
    await inTurn(() => post("/api/note", { number, note, seen }).finally(beat));
    say("The note is saved");
  } catch (error) {
    const now = (await list.fresh())?.decisions.find((one) => one.number === number);
    if (!now || now.note === seen) throw error;
    await editNote(now, note);
  }
}

/** @param {Decision} decision */
function entry(decision) {
  const { number, text, author, time, note, status, applies, lapse } = decision;
  const remark = status !== "in force" ? status : lapse && `${applies ? "partly" : "not"} used: ${lapse}`;
  return h(
    status === "in force" ? "li" : "li.past",
    { key: number },
    picture(decision),
    h(
      "div",
      {},
      h("strong", {}, text),
      h("small", {}, [`No. ${number}`, author, time, remark].filter(Boolean).join(" · ")),
      note && h("p", {}, note),
    ),
    row(
      button("Note", () => editNote(decision), "", { "aria-label": `Note on decision ${number}` }),
      status === "in force" && withdrawButton(decision),
    ),
  );
}

/** @type {View} */
export const decisionsView = {
  render() {
    const found = list.get();
    const past = checkbox("Also those undone or replaced", shown.past, (past) => update(shown, { past }));
    return h(
      "div.page",
      {},
      h(
        "div.row.spread",
        {},
        h("h1", {}, found ? count(found.total, "decision") : "Decisions"),
        row(past, listing.searchBox("Fragment, name or note")),
      ),
      found ? h("ol.decisions", {}, found.decisions.map(entry)) : waitingFor(list),
      found?.total === 0 && soft("Your answers to questions, and your pins on the light table, are listed here."),
      listing.moreButton((found?.total ?? 0) > listing.count),
    );
  },
};
