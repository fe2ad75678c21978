import assert from "node:assert/strict";
import { test } from "node:test";
import { nextStep } from "../../../pipeline/recon/workbench/static/state/next-step.js";
import { findFragments } from "../../../pipeline/recon/workbench/static/state/project.js";
import { Remote } from "../../../pipeline/recon/workbench/static/state/remote.js";
import { sift } from "../../../pipeline/recon/workbench/static/state/uploads.js";
import { openProject } from "./fake-server.js";

test("the next step follows the work, and always has a button", () => {
  const [material, overview] = [{ photos: 0, fragments: 0, unscaled: [] }, { outdated: true }];
  const steps = [
    [{}, {}, "photos"],
    [{ photos: 1, fragments: 8, unscaled: ["tray"] }, {}, "photos/tray/scale"],
    [{ unscaled: [] }, { identity_questions: 1 }, "identity"],
    [{}, { identity_questions: 0 }, "assemble"],
    [{}, { assembled: true, outdated: false }, "queue"],
    [{}, { decisions: 1, outdated: true }, "assemble"],
    [{ unscaled: ["new"], hasScale: true }, {}, "photos/new/scale"],
    [{}, { outdated: false }, "results"],
  ];
  for (const [added, changed, wanted] of steps) {
    const [first] = nextStep(Object.assign(material, added), Object.assign(overview, changed)).buttons;
    assert.equal(first.action ?? first.view, wanted);
  }
});

test("a search gives the exact number first, and the rest in natural order", async () => {
  await openProject(["a", "b", "c", "d"], { a: "AP 1", b: "P 100", c: "P 1", d: "P 12" });
  assert.deepEqual(
    findFragments(" p 1").map(({ name }) => name),
    ["P 1", "AP 1", "P 12", "P 100"],
  );
});

test("files that cannot be sent are named, and the system's own are not", () => {
  const files = { "c/A.JPG": 5, "c/big.jpg": 5000, "c/notes.doc": 1, "c/.DS_Store": 1, "c/Thumbs.db": 1 };
  const chosen = Object.entries(files).map(([name, size]) => ({ name, file: { size } }));
  const { taken, leftOut } = sift(chosen, { suffixes: [".jpg"], bytes: 2000 });
  assert.deepEqual(taken, [chosen[0]]);
  assert.deepEqual(leftOut, [
    "Left out, as recon reads no such file here: c/notes.doc.",
    "Left out, as the limit is 2 kB: c/big.jpg.",
  ]);
});

test("what changes while it is being fetched is fetched once more, and a failure is not tried for ever", async () => {
  const asked = [];
  let key = 1;
  const remote = new Remote(
    () => String(key),
    async () => {
      asked.push(key);
      if (key === 4) throw new Error("No.");
      return key;
    },
  );
  for (key of [1, 2, 3]) remote.get();
  assert.equal(await remote.fresh(), 3);
  key = 4;
  assert.deepEqual([await remote.fresh(), await remote.fresh(), remote.error, asked], [3, 3, "No.", [1, 3, 4]]);
});
