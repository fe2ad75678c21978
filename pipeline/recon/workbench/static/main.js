// Starts the page: renders it whenever the state changes, follows the address, and hands the keys to the view.
import { render } from "./lib/dom.js";
import { request } from "./lib/server.js";
import { hashOf } from "./parts/controls.js";
import { seeingKeys } from "./parts/fragments.js";
import { takeDrops } from "./shell/dropping.js";
import { frame, undoInView } from "./shell/frame.js";
import { currentView } from "./shell/views.js";
import { app, beat, changed, complain, isOvertaken, isUnfinished, onChange, update } from "./state/app.js";
import { isSaving } from "./state/changes.js";
import { sending } from "./state/uploads.js";

const [PULSE_MS, BUSY_PULSE_MS] = [1000, 300];
const REPEATING_KEYS = "[]+-"; // any other key that is held down must not answer the whole queue

const root = /** @type {HTMLElement} */ (document.querySelector("#app"));
const placeInAddress = () => location.hash.slice(1).split("/").map(decodeURIComponent);
let isDue = false;
let addressed = placeInAddress();
app.place = addressed;

function show() {
  if (isOvertaken()) return location.replace(location.pathname);
  if (app.place !== addressed) {
    addressed = app.place;
    location.hash = hashOf(app.place.join("/"));
  }
  document.title = app.pulse?.project ? `${app.pulse.project.name} · recon` : "recon";
  root.toggleAttribute("data-saving", isSaving());
  render(root, frame());
}

onChange(() => {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    show();
  });
});

addEventListener("hashchange", () => {
  if (placeInAddress().join("/") === app.place.join("/")) return;
  addressed = placeInAddress();
  update(app, { place: addressed, message: app.message?.isProblem ? null : app.message });
});

addEventListener("keydown", (event) => {
  const [key, target] = [event.key?.toLowerCase(), /** @type {HTMLElement} */ (event.target)];
  const withAltGr = event.getModifierState?.("AltGraph"); // as for [ and ] on many keyboards
  if (app.prompt || !app.pulse?.project) return;
  if (target.matches("input:not([type=checkbox], [type=file]), select")) {
    if (key === "escape") target.blur();
    return;
  }
  const { keys, stage } = currentView();
  const looking = stage && {
    "+": () => stage.zoom(1.5),
    "-": () => stage.zoom(1 / 1.5),
    f: () => stage.fit(),
    ...seeingKeys,
  };
  /** @type {Record<string, () => unknown>} */
  const plain = { u: undoInView, ...looking, ...keys };
  const action =
    (event.ctrlKey || event.metaKey) && !withAltGr ? key === "z" && !event.shiftKey && undoInView : plain[key];
  if (!action || (event.repeat && !REPEATING_KEYS.includes(key))) return;
  event.preventDefault();
  action();
});

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof TypeError)) event.preventDefault(); // the others are meant for the user
  complain(event.reason);
});
addEventListener("beforeunload", (event) => (sending.now || isSaving()) && event.preventDefault());
addEventListener("pagehide", () => request("/api/leave", { method: "POST", keepalive: true }).catch(() => {}));
addEventListener("focus", beat);
takeDrops();
changed();

for (;;) {
  await beat();
  await new Promise((resolve) => setTimeout(resolve, app.pulse?.jobs.some(isUnfinished) ? BUSY_PULSE_MS : PULSE_MS));
}
