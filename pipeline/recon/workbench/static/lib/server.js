// Requests to the workbench's server, typed by its routes.
import { randomId, recall, remember } from "./storage.js";

/** Who is asking. The server gives each tab its own question, and each browser its own Undo. */
export const caller = {
  name: recall("author", ""),
  browser: recall("browser", randomId()),
  tab: randomId(),
  project: "",
};
remember("browser", caller.browser);

/** The server has said no, or has not answered. */
export class Refusal extends Error {
  /** @param {Partial<Schemas["Problem"]> & { text: string }} problem */
  constructor({ text, buttons = [], earlier = [] }) {
    super(text);
    this.buttons = buttons;
    this.earlier = earlier;
  }
}

/** @type {(isChange: boolean) => Refusal} */
function silence(isChange) {
  const doubt = isChange ? ", so this may not be saved" : "";
  return new Refusal({ text: `The workbench does not answer${doubt}. Check that recon is still running.` });
}

/** @type {(text: string) => Refusal} */
function refusal(text) {
  if (!text.startsWith("{")) return new Refusal({ text });
  const problem = JSON.parse(text);
  return new Refusal(problem.text ? problem : { text: problem.detail });
}

const callerHeaders = () =>
  Object.entries(caller).map(([name, value]) => /** @type {[string, string]} */ ([`X-Recon-${name}`, encode(value)]));

/** @type {(text: string) => string} */
const encode = (text) => encodeURIComponent(text.replace(/\p{Surrogate}/gu, "?"));

/** @type {(path: string, query?: unknown) => string} */
function withQuery(path, query) {
  const pairs = Object.entries(query ?? {}).filter(([, value]) => value !== null && value !== undefined);
  return pairs.length ? `${path}?${new URLSearchParams(pairs.map(([name, value]) => [name, String(value)]))}` : path;
}

/**
 * For a picture or a link. `v` changes with the content, which the browser may then keep.
 * @type {<Path extends Route<"get">>(path: Path, query?: Query<Path> & { v?: string }) => string}
 */
export const address = withQuery;

/** @type {(path: string, options?: RequestInit) => Promise<Response>} */
export async function request(path, options = {}) {
  const headers = [...callerHeaders(), /** @type {[string, string]} */ (["Content-Type", "application/json"])];
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw silence(options.method === "POST");
  });
  if (!response.ok) throw refusal(await response.text());
  return response;
}

/** @type {<Path extends Route<"get">>(path: Path, query?: Query<Path>) => Promise<Answer<Path, "get">>} */
export const get = async (path, query) => (await request(withQuery(path, query))).json();

/** @type {<Path extends Route<"post">>(path: Path, body: Sent<Path>) => Promise<Answer<Path, "post">>} */
export const post = async (path, body) => (await request(path, { method: "POST", body: JSON.stringify(body) })).json();

/**
 * The browser streams the file from its disk. `fetch` cannot say how far it has got.
 * @template {"/api/uploads/file" | "/api/start/backup"} Path
 * @param {Path} path
 * @param {Query<Path, "post">} query
 * @param {Blob} file
 * @param {{ onProgress(bytes: number): void, signal: AbortSignal }} watcher
 * @returns {Promise<void>}
 */
export const sendFile = (path, query, file, { onProgress, signal }) =>
  new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest();
    sending.open("POST", withQuery(path, query));
    for (const [name, value] of callerHeaders()) sending.setRequestHeader(name, value);
    sending.upload.onprogress = ({ loaded }) => onProgress(loaded);
    sending.onload = () => (sending.status === 200 ? resolve() : reject(refusal(sending.responseText)));
    sending.onerror = sending.onabort = () => reject(silence(true));
    signal.onabort = () => sending.abort();
    sending.send(file);
  });
