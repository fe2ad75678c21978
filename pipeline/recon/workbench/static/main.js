// Switches between the views, and hands them the keys.
import { picturesView } from "./views/align.js";
import { decisionsView } from "./views/decisions.js";
import { $, toast } from "./common/dom.js";
import { draftsView } from "./views/drafts.js";
import { drawView } from "./views/draw.js";
import { factsView } from "./views/facts.js";
import { identityView } from "./views/identity.js";
import "./common/lots.js";
import { photosView } from "./views/photos.js";
import { queueView } from "./views/queue.js";
import { seeingKeys } from "./common/seeing.js";
import { resumeSolving } from "./common/solving.js";
import { loadHistory, offerUndo, onChange, project, refresh, undo } from "./common/store.js";
import { tableView } from "./table/table.js";

const VIEWS = {
  queue: queueView,
  drafts: draftsView,
  table: tableView,
  decisions: decisionsView,
  photos: photosView,
  pictures: picturesView,
  identity: identityView,
  draw: drawView,
  facts: factsView,
};
const currentName = () => (Object.hasOwn(VIEWS, location.hash.slice(1)) ? location.hash.slice(1) : "queue");

function showView() {
  for (const name of Object.keys(VIEWS)) {
    $(`#view-${name}`).hidden = name !== currentName();
    $(`nav a[href="#${name}"]`).setAttribute("aria-current", name === currentName() && "page");
  }
  offerUndo(null);
  VIEWS[currentName()].render();
}

function onKey(event) {
  const key = event.key.toLowerCase();
  if ($("#changes").open) return;
  if (event.target.matches("input, select")) {
    if (key === "enter" || key === "escape") event.target.blur();
    return;
  }
  const { keys, stage } = VIEWS[currentName()];
  const zooming = { "+": () => stage?.zoom(1.5), "-": () => stage?.zoom(1 / 1.5), f: () => stage?.fit() };
  const withControl = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
  const action = withControl ? key === "z" && undo : { u: undo, ...zooming, ...seeingKeys, ...keys }[key];
  if (!action || (event.repeat && !"[]+-".includes(key))) return; // a key held down must not answer the whole queue
  event.preventDefault();
  action();
}

addEventListener("unhandledrejection", (event) => toast(event.reason.message, true));
await refresh().catch((error) => {
  $("#opening").textContent = error.message;
  throw error;
});
$("#opening").remove();
document.title = `${project.state.name} · recon`;
loadHistory();
showView();
onChange(() => VIEWS[currentName()].render());
addEventListener("hashchange", showView);
addEventListener("keydown", onKey);
addEventListener("focus", () => document.body.hasAttribute("aria-busy") || refresh()); // others may have decided meanwhile
$("#undo").onclick = undo;
resumeSolving();
