import assert from "node:assert/strict";
import { beforeEach, mock, test } from "node:test";
import { app, beat } from "../../../pipeline/recon/workbench/static/state/app.js";
import * as asking from "../../../pipeline/recon/workbench/static/state/questions.js";
import { undo } from "../../../pipeline/recon/workbench/static/state/undo.js";
import { choose, openProject, refusal, routes, sent, sentTo, server, until, versions } from "./fake-server.js";

const STILL = [1, 0, 0, 0];
const question = (a) => ({ a, b: "z", pose: STILL, key: a, answers: [], version: "v" });
let best = 0;

mock.timers.enable({ apis: ["setTimeout"] });
await openProject([]);
beforeEach(async () => {
  routes["questions/next"] = ({ keep }) => ({ asked: question(keep ? keep[0] : `q${++best}`) });
  routes.decisions = () => ({ text: "it joins" });
  await asking.askSkippedAgain();
  mock.timers.tick(asking.SEEING_MS);
  sent.length = 0;
});

test("a question that has only just appeared cannot be answered", async () => {
  const first = asking.asked().a;
  await Promise.all([asking.answer("accept"), asking.answer("accept")]);
  await asking.answer("accept");
  assert.deepEqual(
    sentTo("decisions").map(({ poses }) => poses[0][0]),
    [first],
  );
  mock.timers.tick(asking.SEEING_MS);
  assert.ok(asking.canAnswer());
});

test("the question and its note stay when a colleague answers another", async () => {
  const own = asking.asked().a;
  asking.setNote("half");
  versions.decisions += "+";
  await beat();
  const shown = asking.questions.next;
  asking.followProject();
  await until(() => asking.questions.next !== shown);
  assert.deepEqual([asking.asked().a, asking.note(), asking.canAnswer()], [own, "half", true]);
});

test("an earlier answer is replaced only after it has been shown", async () => {
  const earlier = [{ number: 7, author: "Ben", time: "noon", text: "it does not join", note: "" }];
  routes.decisions = ({ overrules }) =>
    overrules.includes(7) ? { text: "it joins" } : refusal({ text: "No.", earlier });
  const [lines] = await Promise.all([choose("yes"), asking.answer("accept")]);
  assert.deepEqual(lines, ["Ben, noon: it does not join."]);
  assert.deepEqual(
    sentTo("decisions").map(({ overrules }) => overrules),
    [[], [7]],
  );
});

test("Undo straight after an answer takes back that answer, and brings its question back", async () => {
  const own = asking.asked().a;
  server.undo = { number: 1 };
  await beat();
  routes.decisions = () => {
    server.undo = { number: 2 };
    return { text: "it joins" };
  };
  const outcome = { text: "Undone", notices: [], question: [own, "z", STILL], note: "why" };
  routes["history/undo"] = () => ({ number: 0, state: "done", outcome });
  await Promise.all([asking.answer("accept"), undo()]);
  assert.deepEqual(sentTo("history/undo"), [{ number: 2 }]);
  assert.deepEqual([asking.asked().a, asking.note(), app.place], [own, "why", ["queue"]]);
});

test("a step that cannot be undone is passed over only if the user says so", async () => {
  server.undo = { number: 3, text: "It is split" };
  routes["history/undo"] = () => ({ number: 0, state: "failed", problem: { text: "It was corrected again." } });
  routes["history/pass"] = () => null;
  for (const [choice, passed] of [
    ["no", []],
    ["yes", [{ number: 3 }]],
  ]) {
    await Promise.all([choose(choice), undo()]);
    assert.deepEqual(sentTo("history/pass"), passed);
  }
});
