import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { app } from "../../../pipeline/recon/workbench/static/state/app.js";
import * as light from "../../../pipeline/recon/workbench/static/state/table.js";
import { openProject, refusal, routes, sent, sentTo } from "./fake-server.js";

const at = (x, y = 0) => [1, 0, x, y];
// a1, a2 and a3 lie in a row, b1 lies underneath a1, and b2 is far off.
const PIECES = [
  ["b1", at(-2, 2), 1],
  ["a1", at(0), 0],
  ["a2", at(10.5), 0],
  ["a3", at(21), 0],
  ["b2", at(100), 2],
];

async function look() {
  await light.stored.fresh();
  light.followProject();
}

await openProject(PIECES.map(([id]) => id));
beforeEach(async () => {
  routes.table = () => ({ pieces: PIECES, bodies: [], excluded: [], walls: [], move: 4 });
  routes["table/move"] = () => ({ move: 5 });
  app.filter = { within: null, lot: "" };
  light.stored.forget();
  await look();
  sent.length = 0;
});

test("several are pinned as picked, and one alone to what it touches but does not cover", () => {
  light.pick(["a1", "a2"]);
  assert.deepEqual(light.toPin(), ["a1", "a2"]);
  light.pick(["a1"]);
  assert.deepEqual(light.toPin(), ["a1", "a2"]);
  light.pick(["b2"]);
  assert.deepEqual(light.toPin(), []);
});

test("moves show at once, and quick ones are saved as one", async () => {
  light.pick(["b2"]);
  const moves = [1, 2, 3].map(() => light.movePicked(at(1)));
  light.followProject();
  assert.deepEqual(light.poseOf("b2"), at(103));
  await Promise.all(moves);
  assert.deepEqual(sentTo("table/move"), [{ poses: [["b2", at(103)]], beside: null, version: "v", seen: 4 }]);
});

test("a move that is refused goes back", async () => {
  routes["table/move"] = () => refusal({ text: "Someone else has just moved that." });
  light.pick(["b2"]);
  await assert.rejects(light.movePicked(at(1)), /Someone else/);
  await look();
  assert.deepEqual(light.poseOf("b2"), at(100));
});

test("a fit lays its fragment alone or with its group, and a filter only hides", async () => {
  const fit = { id: "a1", pose: at(110), against: "b2" };
  assert.deepEqual(light.laidByFit(fit, false), [["a1", at(110)]]);
  assert.deepEqual(light.laidByFit(fit, true).at(-1), ["a3", at(131)]);
  app.filter = { within: "lot", lot: "b" };
  await look();
  assert.deepEqual(Object.fromEntries(light.table.poses), { b1: at(-2, 2), b2: at(100) });
});
