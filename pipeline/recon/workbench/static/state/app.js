// The state that all views share. Nothing in this folder touches the DOM, so Node can test it.
import { caller, post, Refusal } from "../lib/server.js";

/** @typedef {Notice & { isProblem?: boolean }} Message */
/** @typedef {{ label: string, value: string, style?: string }} Choice */
/** @typedef {{ title: string, lines: string[], field?: { label: string, value: string }, choices: Choice[] }} Prompt */

export const app = {
  /** @type {Schemas["Pulse"] | null} what the server last said */
  pulse: null,
  /** Why the server cannot be reached, if it cannot. */
  outage: "",
  /** Counts the times that it has come back, after which everything is asked for again. */
  recoveries: 0,
  /** The view's name, and what it shows, such as ["photos", "tray_001"]. */
  place: [""],
  /** @type {Message | null} */
  message: null,
  /** @type {(Prompt & { answer(value: string | null): void }) | null} */
  prompt: null,
  /** @type {{ within: string | null, lot: string }} holds the questions, drafts and table to one lot */
  filter: { within: null, lot: "" },
  /** @type {Schemas["Heartbeat"]} what this tab is busy with, for the others */
  doing: { question: [], upload: "" },
};

/** @type {(() => void)[]} */
const listeners = [];
/** @type {(listener: () => void) => void} */
export const onChange = (listener) => void listeners.push(listener);
export function changed() {
  for (const listener of listeners) listener();
}

/** @type {<State extends object>(state: State, values: Partial<State>) => void} */
export function update(state, values) {
  Object.assign(state, values);
  changed();
}

/** @type {(view: string) => void} */
export const goTo = (view) => update(app, { place: view.split("/") });

/** @type {(text: string, buttons?: Button[]) => void} */
export const say = (text, buttons = []) => update(app, { message: { text, buttons } });

/** @type {(error: unknown) => void} */
export function complain(error) {
  const text = error instanceof Error ? error.message : String(error);
  update(app, { message: { text, buttons: error instanceof Refusal ? error.buttons : [], isProblem: true } });
}

/** @type {(label: string, view: string) => Button} */
export const linkTo = (label, view) => ({ label, view, action: null, arguments: [], asks_for: "" });

/**
 * Gives the chosen value, or the text of its field; or null if it is dismissed.
 * @type {(prompt: Prompt) => Promise<string | null>}
 */
export const ask = (prompt) =>
  new Promise((resolve) => {
    app.prompt?.answer(null);
    /** @type {(value: string | null) => void} */
    const answer = (value) => {
      update(app, { prompt: null });
      resolve(value);
    };
    update(app, { prompt: { ...prompt, answer } });
  });

/** @type {(title: string, lines: string[], label: string, otherwise?: string) => Promise<boolean>} */
export async function confirm(title, lines, label, otherwise = "Cancel") {
  const choices = [
    { label: otherwise, value: "no" },
    { label, value: "yes", style: ".primary" },
  ];
  return (await ask({ title, lines, choices })) === "yes";
}

let [beatsSent, beatHeard] = [0, 0];

/** Asks the server what has changed. */
export async function beat() {
  const ticket = ++beatsSent;
  try {
    const pulse = await post("/api/pulse", app.doing);
    if (ticket < beatHeard) return;
    beatHeard = ticket;
    if (!app.pulse) caller.project = pulse.project?.id ?? "";
    if (app.outage) update(app, { outage: "", recoveries: app.recoveries + 1 });
    if (JSON.stringify(pulse) !== JSON.stringify(app.pulse)) update(app, { pulse });
  } catch (error) {
    const text = error instanceof Error ? error.message.replace(", so this may not be saved", "") : "";
    if (text !== app.outage) update(app, { outage: text });
  }
}

/** Whether the server has opened another project than this page shows. */
export const isOvertaken = () => app.pulse !== null && (app.pulse.project?.id ?? "") !== caller.project;

/**
 * A key that changes whenever one of these parts of the project does.
 * @type {(...parts: (keyof Schemas["Versions"] | "jobs")[]) => string}
 */
export function versionOf(...parts) {
  const ended = () => app.pulse?.jobs.map((job) => (isUnfinished(job) ? "" : job.number)).join();
  return [
    app.recoveries,
    ...parts.map((part) => (part === "jobs" ? ended() : app.pulse?.project?.versions[part])),
  ].join();
}

/** @type {(job: JobCard) => boolean} */
export const isUnfinished = ({ state }) => state === "waiting" || state === "running" || state === "stopping";
