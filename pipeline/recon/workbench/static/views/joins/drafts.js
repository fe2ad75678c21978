// The drafts of each lot side by side. Any of them can be laid on the light table.
import { COLOURS, paintLine, seamLine } from "../../canvas/paint.js";
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { get, post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { button, empty, Listing, link, soft, waitingFor } from "../../parts/controls.js";
import { lotFilter } from "../../parts/fragments.js";
import { beat, goTo, say, versionOf } from "../../state/app.js";
import { inTurn } from "../../state/changes.js";
import { passesFilter } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { stored } from "../../state/table.js";
import { lookAtNext } from "../table/table.js";

const listing = new Listing(12);
const drafts = new Remote(
  () => versionOf("material", "layout"),
  () => get("/api/drafts"),
);

/** @type {(draft: Schemas["DraftCard"], index: number, all: Schemas["DraftCard"][]) => Tag} */
function card({ lot, groups, joins }, index, all) {
  const poses = groups.flat();
  /** @type {(id: string) => Posed} */
  const lying = (id) => poses.find(([own]) => own === id) ?? poses[0];
  /** @type {(pen: Pen, camera: Camera) => void} */
  function decorate(pen, camera) {
    for (const { a, b, doubtful } of joins) {
      const colour = doubtful ? COLOURS.unsupported : COLOURS.confirmed;
      paintLine(pen, camera, seamLine(lying(a), lying(b)), { colour, width: 4, closed: false, dashed: doubtful });
    }
  }
  async function start() {
    await inTurn(() => post("/api/table/draft", { index }).finally(beat));
    await stored.fresh();
    lookAtNext(poses.map(([id]) => id));
    goTo("table");
    say("The draft is on the table. Pin what you find to be right.");
  }
  const title = `${lot}${lot && ", "}draft ${all.slice(0, index + 1).filter((one) => one.lot === lot).length}`;
  const doubtful = joins.filter((join) => join.doubtful).length;
  return h(
    "div.tile",
    { key: index },
    sceneCanvas("", { label: title, size: [640, 480], poses, decorate }),
    h("strong", {}, title),
    h("small", {}, `${count(joins.length - doubtful, "sure join")}, ${doubtful} doubtful`),
    button("Lay it on the light table", start),
  );
}

/** @type {View} */
export const draftsView = {
  render() {
    const all = drafts.get();
    if (!all) return waitingFor(drafts);
    if (!all.length)
      return empty(
        "There are no drafts",
        soft("recon can draft each lot as a whole, with its doubtful joins marked."),
        link("Options", "assemble", ".button"),
      );
    const shown = all.filter(({ groups }) => groups.flat().some(([id]) => passesFilter(id)));
    return h(
      "div.page",
      {},
      h("div.row.spread", {}, h("h1", {}, "Drafts"), lotFilter()),
      soft(
        "Ways in which each lot may go together, the best first. Green seams are sure, and dashed orange ones doubtful.",
      ),
      listing.page(shown, "div.tiles.wide", (draft) => card(draft, all.indexOf(draft), all)),
    );
  },
};
