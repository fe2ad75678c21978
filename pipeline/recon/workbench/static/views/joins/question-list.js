// Every open question and every "maybe", to go to any of them.
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { STILL } from "../../lib/geometry.js";
import { post } from "../../lib/server.js";
import { percent } from "../../lib/words.js";
import { button, Listing, row, soft, toggle, waitingFor } from "../../parts/controls.js";
import { lotFilter } from "../../parts/fragments.js";
import { app, goTo, update, versionOf } from "../../state/app.js";
import { nameOf } from "../../state/project.js";
import { showQuestion } from "../../state/questions.js";
import { Remote } from "../../state/remote.js";

const listing = new Listing(24);
/** @type {{ which: Schemas["Listing"]["which"] }} */
const chosen = { which: "open" };
const wanted = () => ({ ...chosen, ...app.filter, search: listing.search, count: listing.count });

const list = new Remote(
  () => versionOf("material", "layout", "decisions") + JSON.stringify(wanted()),
  () => post("/api/questions/list", wanted()),
);

/** @param {Schemas["Listed"]} question */
function card({ a, b, pose, key, probability, remark }) {
  /** @type {Posed[]} */
  const poses = [
    [a, STILL],
    [b, pose],
  ];
  const open = () => showQuestion([a, b, pose]).then(() => goTo("queue"));
  const details = [probability === null ? "no longer suggested" : `${percent(probability)} likely`, remark].filter(
    Boolean,
  );
  const content = [
    sceneCanvas("", { label: "", size: [240, 180], poses }),
    h("strong", {}, `${nameOf(a)} + ${nameOf(b)}`),
    h("small", {}, details.join(" · ")),
  ];
  return button(content, open, ".tile", { key });
}

/** @type {View} */
export const questionListView = {
  render() {
    const found = list.get();
    /** @type {(label: string, which: typeof chosen.which) => Tag} */
    const kind = (label, which) => toggle(label, chosen.which === which, () => update(chosen, { which }));
    return h(
      "div.page",
      {},
      h(
        "div.row.spread",
        {},
        h("h1", {}, "All questions"),
        row(kind("Open", "open"), kind("Answered “maybe”", "maybe"), lotFilter(), listing.searchBox("Find a fragment")),
      ),
      found ? h("div.tiles", {}, found.questions.map(card)) : waitingFor(list),
      found?.questions.length === 0 && soft("There are none."),
      listing.moreButton(found?.has_more ?? false),
    );
  },
};
