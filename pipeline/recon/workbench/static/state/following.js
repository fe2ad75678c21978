// The layout follows the answers by itself, once nobody has answered for a moment.
import { get, post } from "../lib/server.js";
import { app, beat, changed, isUnfinished, versionOf } from "./app.js";
import { isSaving } from "./changes.js";
import { Remote } from "./remote.js";

const QUIET_MS = 1500; // solving takes the processor from the next question

/** @type {Map<number, Schemas["Thought"]>} by decision; the server forgets them once the layout has followed */
export const thoughts = new Map();
const dismissed = new Set();
const decided = () => versionOf("material", "layout", "decisions");
let [triedFor, waitingFor] = ["", ""];

export const following = new Remote(decided, async () => {
  const now = await get("/api/following");
  for (const one of now.thoughts) if (!dismissed.has(one.decision.number)) thoughts.set(one.decision.number, one);
  for (const number of thoughts.keys()) if (!now.in_force.includes(number)) thoughts.delete(number);
  return now;
});

/** @param {number} number of the decision */
export function dismiss(number) {
  dismissed.add(number);
  thoughts.delete(number);
  changed();
}

/** False where that has been tried, and was stopped or has failed. */
export const willFollow = () => !following.isFresh || (Boolean(following.value?.lags) && triedFor !== decided());

/** To be called at each render. Decisions that cannot be followed, such as two in conflict, are tried only once. */
export function followAnswers() {
  const key = decided();
  const isDue = () =>
    following.isFresh && following.value?.lags && !isSaving() && !app.pulse?.jobs.some(isUnfinished) && !app.outage;
  following.get();
  if (!isDue() || key === triedFor || key === waitingFor) return;
  waitingFor = key;
  setTimeout(() => {
    if (key !== waitingFor) return;
    waitingFor = "";
    if (key !== decided() || !isDue()) return;
    triedFor = key;
    post("/api/work/follow", null).then(beat, () => {});
  }, QUIET_MS);
}
