// What the server last said, and the history that Undo walks back through.
import { api } from "./api.js";
import { $, recall, remember, toast } from "./dom.js";

export const project = { version: null, fragments: new Map(), photos: [], state: null, filter: "", changed: new Set() };

const listeners = [];
export const onChange = (listener) => listeners.push(listener);

let latest = 0;
export async function refresh({ fromTable = false, always = false } = {}) {
  const ticket = ++latest;
  const state = await api(`state?${project.filter}`);
  const material = state.fragments_version === project.version ? null : await api("fragments");
  if (ticket !== latest || (!always && JSON.stringify(state) === JSON.stringify(project.state))) return;
  if (material) {
    project.version = material.version;
    project.photos = material.photos;
    project.fragments = new Map(material.fragments.map((one) => [one.id, { ...one, outline: one.sides.flat() }]));
    const sizes = material.fragments.map((one) => one.diameter).sort((p, q) => p - q);
    project.typicalSize = sizes[sizes.length >> 1] ?? 1;
  }
  project.state = state;
  for (const listener of listeners) listener({ fromTable });
}

export const author = () => recall("author") || project.state.author;

// An entry is { decision, fromTable }, { statements } or { correction, text }, which outlast a reload; or { revert }
// for a move on the table.
let history = [];
const historyKey = () => `history ${project.state.folder}`;

function setHistory(entries) {
  history = entries;
  remember(
    historyKey(),
    history.filter((entry) => !entry.revert),
    "sessionStorage",
  );
  $("#undo").disabled = !history.length && !undoFirst?.possible();
}

export const loadHistory = () => setHistory(recall(historyKey(), "sessionStorage") ?? []);
export const recordMove = (revert) => setHistory([...history, { revert }]);
export function forgetMoves() {
  if (history.some((entry) => entry.revert)) setHistory(history.filter((entry) => !entry.revert));
}

// A view in which one draws takes over Undo while it has something to take back.
let undoFirst = null;
export function offerUndo(offer) {
  undoFirst = offer;
  setHistory(history);
}

// While one change is on its way to the disk, a second key press must not answer a question not yet seen.
let saving = false;
async function alone(work) {
  if (saving) return false;
  saving = true;
  document.body.setAttribute("aria-busy", true);
  try {
    await work();
    return true;
  } finally {
    saving = false;
    document.body.removeAttribute("aria-busy");
  }
}

const saveDecision = (route, body, fromTable) =>
  alone(async () => {
    const saved = await api(route, { ...body, author: author(), version: project.version });
    setHistory([...history, { decision: saved.number, fromTable }]);
    await refresh({ fromTable });
    toast(`Saved: ${saved.text}`);
  });

export const decide = (decision, fromTable = false) => saveDecision("decisions", decision, fromTable);
export const answerPlace = (answer) => saveDecision("wall/place", answer, answer.accepted);
export const acceptGlued = (id) => saveDecision("glued", { id }, false);

export const say = (kind, ids) =>
  alone(async () => {
    const saved = await api("statements", { kind, ids });
    setHistory([...history, { statements: saved.map(({ number }) => number) }]);
    await refresh();
    toast(`Saved: ${saved[0].text}`);
  });

export const unsay = (numbers) =>
  alone(async () => {
    setHistory(history.filter((entry) => !entry.statements?.includes(numbers[0])));
    const undone = await api("statements/undo", { numbers });
    await refresh();
    toast(`Undone: ${undone[0].text}`);
  });

export const saveCorrection = (body, text, onSaved) =>
  alone(async () => {
    const correction = await api("corrections", body);
    setHistory([...history, { correction, text }]);
    onSaved();
    await refresh();
    toast(`Saved: ${text}`);
  });

const undoCorrection = ({ correction, text }) =>
  alone(async () => {
    setHistory(history.slice(0, -1));
    await api("corrections/undo", correction);
    await refresh();
    toast(`Undone: ${text}`);
  });

export const undoDecision = (number, fromTable = false) =>
  alone(async () => {
    const undone = await api("undo", { number, author: author() });
    setHistory(history.filter((entry) => entry.decision !== number));
    await refresh({ fromTable });
    toast(`Undone: ${undone.text}`);
  });

export async function undo() {
  if (undoFirst?.possible()) return undoFirst.run();
  const gone = new Set(project.state.decisions.filter((one) => one.status === "undone").map((one) => one.number));
  setHistory(history.filter((entry) => !gone.has(entry.decision)));
  const last = history.at(-1);
  if (last?.decision) await undoDecision(last.decision, last.fromTable);
  else if (last?.statements) await unsay(last.statements);
  else if (last?.correction) await undoCorrection(last);
  else if (last) {
    setHistory(history.slice(0, -1));
    last.revert();
  }
}
