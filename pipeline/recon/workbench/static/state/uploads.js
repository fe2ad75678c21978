// Sending files to the project, one batch after another.
import { get, post, sendFile } from "../lib/server.js";
import { randomId } from "../lib/storage.js";
import { count, fileSize, positiveNumber, some } from "../lib/words.js";
import { app, beat, changed, say, update } from "./app.js";
import { project } from "./project.js";
import { Remote } from "./remote.js";
import { finish } from "./work.js";

/** @typedef {{ file: Blob, name: string }} Chosen `name` includes the folders that it came in */
/** @typedef {Parameters<typeof sendFile>[3]} Watcher */

export const sending = {
  /** @type {{ title: string, sent: number, total: number, stop(): void } | null} */
  now: null,
  /** @type {string[]} why files of the last batch of photos were left out */
  leftOut: [],
};

/** What is said of the next photos. The scale bar is the last one's until it is changed. */
export const photoOptions = { backs: false, bar: /** @type {string | null} */ (null), pxPerMm: "", backdrop: "" };
export const barLength = () =>
  photoOptions.bar ?? String(project().photos.findLast(({ bar_mm }) => bar_mm)?.bar_mm ?? "");

export const limits = new Remote(
  () => String(app.recoveries),
  () => get("/api/uploads/limits"),
);
/** @type {(purpose: Schemas["Limit"]["purpose"]) => Schemas["Limit"] | undefined} */
export const limitOf = (purpose) => limits.get()?.find((one) => one.purpose === purpose);

/**
 * Parts the files that may be sent from the rest. Hidden files, and those of the system, are passed over in silence.
 * @type {(chosen: Chosen[], limit: Schemas["Limit"]) => { taken: Chosen[], leftOut: string[] }}
 */
export function sift(chosen, { suffixes, bytes }) {
  const own = chosen.filter(({ name }) => !/(^|\/)(\.|__MACOSX\/|(thumbs\.db|desktop\.ini)$)/i.test(name));
  const others = own.filter(({ name }) => !suffixes.some((suffix) => name.toLowerCase().endsWith(suffix)));
  const large = own.filter((one) => !others.includes(one) && one.file.size > bytes);
  /** @type {(files: Chosen[], why: string) => string[]} */
  const named = (files, why) => (files.length ? [`Left out, ${why}: ${some(files.map(({ name }) => name))}.`] : []);
  return {
    taken: own.filter((one) => !others.includes(one) && !large.includes(one)),
    leftOut: [
      ...named(others, "as recon reads no such file here"),
      ...named(large, `as the limit is ${fileSize(bytes)}`),
    ],
  };
}

/** @type {Promise<unknown>} */
let last = Promise.resolve();

/**
 * Gives the batch's name, or null if the user stops it.
 * @param {Schemas["Limit"]["purpose"]} purpose
 * @param {Chosen[]} files
 * @param {(batch: string, chosen: Chosen, watcher: Watcher) => Promise<void>} [send]
 * @returns {Promise<string | null>}
 */
export function sendBatch(purpose, files, send = sendToProject) {
  const [batch, stopper] = [`${purpose}-${randomId()}`, new AbortController()];
  const title = `Sending ${files.length === 1 ? files[0].name : count(files.length, "file")}`;
  const progress = {
    title,
    sent: 0,
    total: files.reduce((sum, { file }) => sum + file.size, 0),
    stop: () => stopper.abort(),
  };
  const sent = last.then(async () => {
    app.doing.upload = batch;
    update(sending, { now: progress });
    try {
      await beat();
      for (const chosen of files) {
        stopper.signal.throwIfAborted();
        const before = progress.sent;
        await send(batch, chosen, {
          onProgress: (bytes) => update(progress, { sent: before + bytes }),
          signal: stopper.signal,
        });
        progress.sent = before + chosen.file.size;
      }
      return batch;
    } catch (error) {
      await release(batch);
      if (!stopper.signal.aborted) throw error;
      say("Sending was stopped.");
      return null;
    } finally {
      update(sending, { now: null });
    }
  });
  last = sent.catch(() => {});
  return sent;
}

/** @type {(batch: string, chosen: Chosen, watcher: Watcher) => Promise<void>} */
const sendToProject = (batch, { file, name }, watcher) => sendFile("/api/uploads/file", { batch, name }, file, watcher);

/** From now on, photos of this batch that no job has are reported as not added. @type {(batch: string) => Promise<void>} */
async function release(batch) {
  if (app.doing.upload === batch) app.doing.upload = "";
  await beat();
  changed();
}

/** @type {(purpose: Schemas["Limit"]["purpose"], file: File) => Promise<Chosen[]>} */
export async function checked(purpose, file) {
  await limits.fresh();
  const limit = limitOf(purpose);
  const sifted = limit && sift([{ file, name: file.name }], limit);
  if (!sifted?.taken.length)
    throw new Error(`${sifted?.leftOut[0] ?? limits.error} Choose a file that ends in ${limit?.suffixes.join(", ")}.`);
  return sifted.taken;
}

/** @type {(purpose: "table" | "picture" | "rules" | "colleague", file: File) => Promise<string | null>} */
export const sendOne = async (purpose, file) => sendBatch(purpose, await checked(purpose, file));

/** @type {(text: string, what: string) => number | null} */
function optionalNumber(text, what) {
  if (text.trim() && !positiveNumber(text)) throw new Error(`“${text}” cannot be ${what}. Give a number above zero.`);
  return positiveNumber(text);
}

/** @type {(chosen: Chosen[]) => Promise<Outcome | null>} */
export async function addPhotos(chosen) {
  const purpose = photoOptions.backs ? "backs" : "faces";
  const options = {
    scale_bar: optionalNumber(barLength(), "the length of a block"),
    px_per_mm: optionalNumber(photoOptions.pxPerMm, "a scale"),
    backdrop: photoOptions.backdrop.trim() || null,
  };
  await limits.fresh();
  const limit = limitOf(purpose);
  if (!limit) throw new Error(limits.error);
  const { taken, leftOut } = sift(chosen, limit);
  update(sending, { leftOut });
  if (!taken.length) throw new Error(["No photo was among those files.", ...leftOut].join(" "));
  const batch = await sendBatch(purpose, taken);
  return batch === null ? null : finish(post("/api/work/photos", { batch, ...options }).finally(() => release(batch)));
}
