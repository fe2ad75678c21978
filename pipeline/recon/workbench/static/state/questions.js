// The question that this person has before them. It stays until they answer it or leave it, whatever others do.
import { STILL } from "../lib/geometry.js";
import { caller, post } from "../lib/server.js";
import { recall, remember } from "../lib/storage.js";
import { app, beat, changed, say, update, versionOf } from "./app.js";
import { inTurn, saveAnswer } from "./changes.js";

/** Nobody can judge a join so fast, so an answer within this time is the second half of a double click. */
export const SEEING_MS = 350;

export const questions = {
  /** @type {Schemas["NextQuestion"] | null} */
  next: null,
  error: "",
  isSeen: false,
  isAnswering: false,
  /** @type {number[]} the "maybe" answers that it had when it was first shown */
  seenAnswers: [],
};

/** @type {{ current: PosedPair | null, notes: Record<string, string>, skipped: string[] } | null} outlasts a reload */
let kept = null;
let [loadedFor, filteredBy, ticket] = ["", JSON.stringify(app.filter), 0];
/** @type {ReturnType<typeof setTimeout> | undefined} */
let seeing;

function session() {
  kept ??= recall(`questions ${caller.project}`, { current: null, notes: {}, skipped: [] }, "sessionStorage");
  return kept;
}
const keepSession = () => remember(`questions ${caller.project}`, kept, "sessionStorage");
const keyOfProject = () => versionOf("material", "layout", "decisions") + app.pulse?.others;

export const asked = () => questions.next?.asked ?? null;
export const skippedCount = () => session().skipped.length;
export const note = () => session().notes[asked()?.key ?? ""] ?? "";
export const canAnswer = () => asked() !== null && questions.isSeen && !questions.isAnswering;

/** @type {(text: string) => void} */
export function setNote(text) {
  session().notes[asked()?.key ?? ""] = text;
  keepSession();
  changed();
}

/** To be called whenever the questions are shown. */
export function followProject() {
  const isRefiltered = filteredBy !== JSON.stringify(app.filter);
  if (questions.isAnswering || (loadedFor === keyOfProject() && !isRefiltered)) return;
  load(isRefiltered ? null : session().current).catch((error) => update(questions, { error: error.message }));
}

/** @type {(keep: PosedPair | null) => Promise<void>} */
async function load(keep) {
  const own = ++ticket;
  [loadedFor, filteredBy] = [keyOfProject(), JSON.stringify(app.filter)];
  session().current = keep;
  const next = await post("/api/questions/next", { keep, skipped: session().skipped, ...app.filter });
  if (own !== ticket) return;
  const [before, now] = [asked(), next.asked];
  if (now && now.key !== before?.key) {
    const draft = keep && before && keep[0] === before.a && keep[1] === before.b && session().notes[before.key];
    if (draft) session().notes[now.key] ??= draft; // a new layout may have shifted the suggestion a little
    questions.seenAnswers = now.answers.filter(({ kind }) => kind === "maybe").map(({ number }) => number);
    questions.isSeen = false;
    clearTimeout(seeing);
    seeing = setTimeout(() => update(questions, { isSeen: true }), SEEING_MS);
  }
  session().current = now && [now.a, now.b, now.pose];
  app.doing.question = now ? [now.a, now.b] : [];
  keepSession();
  update(questions, { next, error: "" });
}

/** @type {(question: PosedPair, note?: string) => Promise<void>} */
export async function showQuestion(question, note = "") {
  await load(question);
  if (note) setNote(note);
}

/** @type {(kind: "accept" | "reject" | "never" | "maybe") => Promise<void>} */
export async function answer(kind) {
  const question = asked();
  if (!question || !canAnswer()) return;
  const { a, b, pose, version, key } = question;
  /** @type {Posed[]} */
  const poses = [
    [a, STILL],
    [b, pose],
  ];
  const decision = { kind, poses, version, note: note(), is_answer: true };
  questions.isAnswering = true;
  try {
    await inTurn(async () => {
      const saved = await saveAnswer(
        (overrules) => post("/api/decisions", { ...decision, overrules }),
        questions.seenAnswers,
      );
      delete session().notes[key];
      if (kind === "maybe") session().skipped.push(key); // or it would be next, where it is the last
      await load(null);
      say(saved ? `Saved: ${saved.text}` : "The earlier answer stands");
    });
  } finally {
    update(questions, { isAnswering: false });
  }
  await beat();
}

export async function skip() {
  const question = asked();
  if (!question || questions.isAnswering) return;
  if (!question.is_settled && !session().skipped.includes(question.key)) session().skipped.push(question.key);
  await load(null);
}

export function askSkippedAgain() {
  session().skipped = [];
  return load(null);
}
