// The start page: a new project, a recent one, a backup to restore, or the sample.
import { h } from "../../lib/dom.js";
import { get, post, Refusal, sendFile } from "../../lib/server.js";
import {
  button,
  empty,
  field,
  filePicker,
  form,
  heading,
  link,
  row,
  soft,
  submit,
  waitingFor,
} from "../../parts/controls.js";
import { app, beat, goTo, update, versionOf } from "../../state/app.js";
import { Remote } from "../../state/remote.js";
import { checked, sendBatch } from "../../state/uploads.js";
import { finish } from "../../state/work.js";

/** @typedef {Schemas["FolderCard"]} Folder */

const start = new Remote(
  () => versionOf("jobs"),
  () => get("/api/start"),
);

/** @type {{ name: string | null, parent: string | null, browsing: "parent" | "project" | null, path: string }} */
const chosen = { name: null, parent: null, browsing: null, path: "" };
const folders = new Remote(
  () => chosen.path,
  () => get("/api/start/folders", { path: chosen.path }),
);

/** The page reloads when the pulse names another project. @param {Promise<unknown>} opening */
async function enter(opening) {
  await opening;
  await beat();
  goTo("");
}

/** One that is damaged becomes the one to restore into. @type {(folder: Folder) => Promise<void>} */
const open = ({ path, name }) =>
  enter(post("/api/start/open", { path })).catch((error) => {
    if (error instanceof Refusal && error.buttons.some(({ view }) => view === "start"))
      update(chosen, { name, parent: path.slice(0, -name.length), browsing: null });
    throw error;
  });

/** @type {(parent: string, name: string, file: File) => Promise<void>} */
async function restore(parent, name, file) {
  const batch = await sendBatch("backup", await checked("backup", file), (batch, one, watcher) =>
    sendFile("/api/start/backup", { parent, folder: name, batch, name: one.name }, one.file, watcher),
  );
  if (batch) await enter(finish(post("/api/start/restore", { parent, name, batch })));
}

function browser() {
  const found = folders.get();
  if (!found) return waitingFor(folders);
  const { folder, above, inside, places } = found;
  const forProject = chosen.browsing === "project";
  /** @type {(one: Folder) => Tag} */
  const entry = (one) =>
    button(
      [h("span", {}, one.name), one.is_project && h("b", {}, forProject ? "Open this project" : "A project")],
      () => (forProject && one.is_project ? open(one) : update(chosen, { path: one.path })),
      ".choice",
      { key: one.path },
    );
  const close = () => update(chosen, { browsing: null });
  return h(
    "div.page.narrow",
    {},
    h("h1", {}, forProject ? "Open a project" : "Where to keep the project"),
    row(places.map(({ name, path }) => button(name, () => update(chosen, { path }), ".small"))),
    field("Folder", folder.path, () => {}, { onchange: ({ target }) => update(chosen, { path: target.value }) }),
    folders.error && h("p.doubt", {}, folders.error),
    h(
      "div.long",
      {},
      above && button("↑ The folder above", () => update(chosen, { path: above }), ".choice"),
      inside.map(entry),
    ),
    row(
      forProject
        ? folder.is_project && button("Open this project", () => open(folder), ".primary")
        : button("Keep it here", () => update(chosen, { parent: folder.path, browsing: null }), ".primary", {
            disabled: folder.is_project,
          }),
      button("Cancel", close),
    ),
  );
}

/** @param {Schemas["Start"]} known */
function choices(known) {
  const [name, parent] = [chosen.name ?? known.name, chosen.parent ?? known.parent];
  /** @type {(browsing: "parent" | "project") => () => void} */
  const browse = (browsing) => () => update(chosen, { browsing, path: parent });
  const fresh = form(
    () => enter(post("/api/start/new", { parent, name })),
    ".panel",
    h("h2.title", {}, "A new project"),
    field("Its name", name, (name) => update(chosen, { name }), { required: true, maxlength: 60 }),
    h(
      "p.soft",
      {},
      "It is kept in ",
      h("code", {}, parent),
      ". ",
      button("Change", browse("parent"), ".small", { "aria-label": "Change the folder" }),
    ),
    row(
      submit("Start the project"),
      filePicker("Or restore a backup into it", ([file]) => restore(parent, name, file), "", { accept: ".zip" }),
    ),
  );
  const sample = h(
    "section.panel",
    {},
    h("h2.title", {}, "New to recon?"),
    soft("The sample is a small broken wall on two trays. It shows every step, and nothing can go wrong."),
    row(button("Try the sample", () => enter(post("/api/start/sample", { path: parent })))),
  );
  const recent = h(
    "section.panel",
    {},
    h("h2.title", {}, "Carry on"),
    known.recent.length ? heading("Recent projects") : soft("The projects that you open will be listed here."),
    known.recent.map((one) =>
      button(h("span", {}, h("strong", {}, one.name), h("small", {}, one.path)), () => open(one), ".choice", {
        key: one.path,
      }),
    ),
    row(
      button("Open another project", browse("project")),
      app.pulse?.project && link(`Back to ${app.pulse.project.name}`, "photos", ".button.quiet"),
    ),
  );
  return h(
    "div.page.start",
    {},
    h("h1", {}, "Put a broken wall painting together again"),
    soft("recon finds the fragments in your photos and suggests joins. You try them with the real pieces."),
    h("div.columns", {}, h("div", {}, fresh, sample), recent),
  );
}

/** @type {View} */
export const startView = {
  render() {
    if (!app.pulse?.is_owner)
      return empty("Projects are opened on the computer that recon runs on", soft("This page follows by itself."));
    const known = start.get();
    return !known ? waitingFor(start) : chosen.browsing ? browser() : choices(known);
  },
};
