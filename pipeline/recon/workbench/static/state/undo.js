// The one Undo. Its history is in the project, so it is the same in every view and every tab.
import { post, Refusal } from "../lib/server.js";
import { app, beat, changed, confirm, goTo, say } from "./app.js";
import { inTurn } from "./changes.js";
import { showQuestion } from "./questions.js";
import { finish } from "./work.js";

let isUndoing = false;

/** By default the step that the button names, once all that was done before has been saved. @type {(chosen?: Step) => Promise<void>} */
export async function undo(chosen) {
  if (isUndoing) return;
  isUndoing = true;
  try {
    await inTurn(beat);
    const step = chosen ?? app.pulse?.project?.undo;
    if (step && (await isMeant(step))) await takeBack(step);
  } finally {
    isUndoing = false;
    changed();
  }
}

/** @type {(step: Step) => Promise<boolean>} */
const isMeant = async ({ is_anothers, author, time, text }) =>
  !is_anothers || confirm("Undo what someone else did?", [`${author}, ${time}: ${text}.`], "Undo it");

/** @type {(step: Step) => Promise<void>} */
async function takeBack({ number, text }) {
  const submitted = await post("/api/history/undo", { number });
  try {
    const outcome = await finish(Promise.resolve(submitted));
    if (outcome?.question) {
      await showQuestion(outcome.question, outcome.note);
      goTo("queue");
    }
  } catch (error) {
    if (!(error instanceof Refusal) || app.outage) throw error;
    const lines = [`${text}.`, error.message];
    if (!(await confirm("That could not be undone", lines, "Leave it, and go on to the step before", "Close"))) return;
    await post("/api/history/pass", { number });
    await beat();
    say(`Left as it is: ${text}`);
  }
}
