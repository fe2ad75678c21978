// Changing the project: one change after another, and never overruling anyone unawares.
import { post, Refusal } from "../lib/server.js";
import { ask, beat, changed, confirm, goTo, say } from "./app.js";
import { overview, project } from "./project.js";
import { assemble, finish } from "./work.js";

/** @type {Promise<unknown>} */
let last = Promise.resolve();
let unsaved = 0;

export const isSaving = () => unsaved > 0;

/** Waits for the changes before it, so that they reach the history in order. @type {<Value>(save: () => Promise<Value>) => Promise<Value>} */
export function inTurn(save) {
  unsaved++;
  changed();
  const saved = last.then(save).finally(() => {
    unsaved--;
    changed();
  });
  last = saved.catch(() => {});
  return saved;
}

/** @type {(decision: Decision) => string} */
export const describeAnswer = ({ author, time, text, note }) =>
  `${author}, ${time}: ${text}.${note && ` Note: “${note}”`}`;

/**
 * Null where someone has answered already, and this person lets that stand.
 * @type {(send: (overrules: number[]) => Promise<Decision>, seen?: number[]) => Promise<Decision | null>}
 */
export async function saveAnswer(send, seen = []) {
  try {
    return await send(seen);
  } catch (error) {
    if (!(error instanceof Refusal && error.earlier.length)) throw error;
    const lines = error.earlier.map(describeAnswer);
    if (!(await confirm("This has been answered already", lines, "Replace it with mine", "Keep that answer")))
      return null;
    return saveAnswer(send, [...seen, ...error.earlier.map(({ number }) => number)]);
  }
}

/** Returns whether it was saved. @type {(send: (overrules: number[]) => Promise<Decision>) => Promise<boolean>} */
export const saveDecision = (send) =>
  inTurn(async () => {
    const saved = await saveAnswer(send);
    await beat();
    if (saved) say(`Saved: ${saved.text}`);
    return saved !== null;
  });

/** @type {(kind: Schemas["NewDecision"]["kind"], poses: Posed[], side?: number) => Promise<boolean>} */
export function decide(kind, poses, side = 0) {
  const { version } = project();
  return saveDecision((overrules) => post("/api/decisions", { kind, poses, side, version, overrules }));
}

/** @type {(decision: Decision, isAnothers: boolean) => Promise<void>} */
export async function withdraw(decision, isAnothers) {
  const title = `Withdraw the decision of ${decision.author}?`;
  if (isAnothers && !(await confirm(title, [describeAnswer(decision)], "Withdraw it"))) return;
  await inTurn(async () => {
    await post("/api/undo", { number: decision.number }).finally(beat);
    say(`Withdrawn: ${decision.text}`);
  });
}

/** @type {Record<string, string>} */
const ASKED_FOR = { FACE: "The face's inventory number or id", NUMBER: "The inventory number" };

/** Does what a notice's button says. @type {(button: Button) => Promise<unknown>} */
export async function press({ label, view, action, arguments: given, asks_for }) {
  if (!action) return goTo(view);
  if (action === "assemble") return assemble();
  if (action === "add upload") return finish(post("/api/work/photos", { batch: given[0] }));
  if (action === "discard upload") {
    if (await confirm("Discard those photos?", ["recon has no other copy of them."], "Discard them"))
      await post("/api/uploads/discard", { batch: given[0] });
    return overview.forget();
  }
  const field = { label: ASKED_FOR[asks_for] ?? asks_for, value: "" };
  const typed = asks_for && (await ask({ title: label, lines: [], field, choices: [] }));
  if (asks_for && !typed) return;
  return finish(post("/api/work/mend", { action, arguments: typed ? [...given, typed] : given }));
}
