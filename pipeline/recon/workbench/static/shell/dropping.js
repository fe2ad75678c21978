// Files and folders dropped anywhere on the page. One table is imported, and anything else is taken for photos.
import { app, goTo } from "../state/app.js";
import { chooseTable } from "../state/importing.js";
import { addPhotos } from "../state/uploads.js";

/** @typedef {import("../state/uploads.js").Chosen} Chosen */

export function takeDrops() {
  /** @type {(isOver: boolean) => void} */
  const highlight = (isOver) => void document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(Boolean(app.pulse?.project));
  });
  addEventListener("dragleave", (event) => event.relatedTarget || highlight(false));
  addEventListener("drop", (event) => {
    highlight(false);
    const items = [...(event.dataTransfer?.items ?? [])].filter(({ kind }) => kind === "file");
    if (!items.length) return;
    event.preventDefault(); // or the browser would leave the page to show the file
    take(items.map((item) => item.webkitGetAsEntry() ?? item.getAsFile())); // they can be read only during the event
  });
}

/** @param {(FileSystemEntry | File | null)[]} dropped */
async function take(dropped) {
  if (!app.pulse?.project) throw new Error("Start a project first, then drop the photos on it.");
  const chosen = (await Promise.all(dropped.map(filesIn))).flat();
  const [{ file, name } = { file: null, name: "" }] = chosen;
  if (chosen.length === 1 && file instanceof File && /\.(csv|tsv|xlsx)$/i.test(name)) return chooseTable(file);
  goTo("photos");
  await addPhotos(chosen);
}

/** @type {(entry: FileSystemEntry | File | null) => Promise<Chosen[]>} */
async function filesIn(entry) {
  if (!entry) return [];
  if (entry instanceof File) return [{ file: entry, name: entry.name }];
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    return [{ file, name: entry.fullPath.replace(/^\//, "") }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {Chosen[]} */
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} at most a hundred at a time */
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) return found;
    for (const inner of some) found.push(...(await filesIn(inner)));
  }
}
