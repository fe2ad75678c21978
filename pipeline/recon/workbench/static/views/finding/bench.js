// The sheet to carry to the crates, and its positions in the paper's own order, for entering the ticks.
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { bearing, carried, centre, STILL, turnAbout } from "../../lib/geometry.js";
import { get, post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { button, heading, link, row, soft, toggle, waitingFor, withKey } from "../../parts/controls.js";
import { lotFilter } from "../../parts/fragments.js";
import { fileLink } from "../../parts/notices.js";
import { app, confirm, update, versionOf } from "../../state/app.js";
import { isSaving } from "../../state/changes.js";
import { nameOf } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { saveVerdict } from "../../state/sheets.js";
import { finish } from "../../state/work.js";

/** @typedef {Schemas["BenchRow"]} BenchRow */
/** @typedef {"accept" | "reject" | "elsewhere" | "never"} Tick */

const BEST_PAIRS = 20;
/** @type {[Tick, string, string][]} as the paper words them, each with its key */
const TICKS = [
  ["accept", "Yes, like this", "Y"],
  ["reject", "No", "N"],
  ["elsewhere", "Not as drawn", "E"],
  ["never", "In no position", "X"],
];

const last = new Remote(
  () => versionOf("material", "decisions", "jobs"),
  () => get("/api/bench"),
);
/** The keys answer the first open position from this one on. */
const cursor = { from: 0 };
const currentIndex = () => last.value?.rows.findIndex((one, index) => index >= cursor.from && !one.is_settled) ?? -1;
const current = () => last.value?.rows[currentIndex()];

/** @param {number | null} best */
async function make(best) {
  const open = last.value?.rows.filter((one) => !one.is_settled).length;
  const lines = [
    `${count(open ?? 0, "position")} of the last one still lack an answer. The new sheet has other marks.`,
  ];
  if (open && !(await confirm("Replace the last bench sheet?", lines, "Make a new one"))) return;
  await finish(post("/api/work/bench", { best, ...app.filter }));
  update(cursor, { from: 0 });
}

/** @type {(tick: Tick, position?: BenchRow) => Promise<void>} */
async function enter(tick, position) {
  const list = last.value;
  if (list && position && (await saveVerdict(list.version, tick, [position], position.seen))) await last.fresh();
}

/** @type {Promise<unknown>} keys may be typed faster than they are saved */
let typed = Promise.resolve();
/** @type {(act: () => unknown) => Promise<unknown>} */
function inOrder(act) {
  const done = typed.then(act);
  typed = done.catch(() => {});
  return done;
}

const passOver = () => update(cursor, { from: currentIndex() + 1 });

/** @param {BenchRow} position */
function entry(position) {
  const { mark, a, b, pose, answers, is_settled: isSettled } = position;
  const poses = carried(turnAbout([0, 0], -bearing([0, 0], centre(pose))), [
    [a, STILL],
    [b, pose],
  ]);
  const given = answers.includes("join") && answers.includes("reject") ? "elsewhere" : answers[0];
  const isCurrent = position === current();
  /** @param {HTMLElement} element */
  const ref = (element) => isCurrent && isSaving() && element.nextElementSibling?.scrollIntoView({ block: "nearest" });
  return h(
    `li${isCurrent ? ".current" : ""}`,
    { key: mark, ref, "aria-current": isCurrent || null },
    h("b", {}, mark),
    sceneCanvas("", { label: "", size: [160, 110], poses }),
    h(
      "span",
      {},
      h("strong", {}, `${nameOf(a)} + ${nameOf(b)}`),
      answers.includes("join") && link("Point at where they join", `point/${a}/${b}`),
      isSettled && !given && h("small", {}, "Other answers have settled it."),
    ),
    row(
      TICKS.map(([tick, label, key]) =>
        toggle(isCurrent ? withKey(label, key) : label, given === tick, () => given === tick || enter(tick, position)),
      ),
    ),
  );
}

/** @type {View} */
export const benchView = {
  keys: {
    ...Object.fromEntries(
      TICKS.map(([tick, , key]) => [key.toLowerCase(), () => inOrder(() => enter(tick, current()))]),
    ),
    s: () => inOrder(passOver),
  },
  render() {
    const list = last.get();
    if (!list) return waitingFor(last);
    return h(
      "div.page",
      {},
      h("h1", {}, "Bench sheet"),
      soft("Print it, try the pairs with the real pieces, and tick the boxes. It is ordered by tray."),
      row(
        button(`Make one of the ${count(list.kept, "position")} kept for trying`, () => make(null), ".primary", {
          disabled: !list.kept,
        }),
        button(`Make one of the best ${BEST_PAIRS} other pairs`, () => make(BEST_PAIRS), list.kept ? "" : ".primary"),
        lotFilter(),
      ),
      list.rows.length > 0 && [
        heading("The last sheet"),
        row(list.files.map((file) => fileLink(file, ".button"))),
        soft("Enter its ticks below, or ", link("import", "import"), " the workbook. S passes over a position."),
        h("ol.bench", {}, list.rows.map(entry)),
      ],
    );
  },
};
