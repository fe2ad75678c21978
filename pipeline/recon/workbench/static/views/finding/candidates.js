// Candidates drawn in place: side by side, or one of them enlarged.
import { COLOURS, paintFragment, paintLabel, paintLine, paintScaleBar } from "../../canvas/paint.js";
import { sceneCanvas } from "../../canvas/scene.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { centre, distance } from "../../lib/geometry.js";
import { percent } from "../../lib/words.js";
import { button, empty, soft, withKey } from "../../parts/controls.js";
import { extentOf, fragment, isKnown, nameOf, project, rimOf } from "../../state/project.js";

/** @typedef {import("../../state/sheets.js").Candidates} Candidates */
/** @typedef {import("../../state/sheets.js").Verdict} Verdict */
/** @typedef {Schemas["Candidate"]} Candidate */

const SHOWN_WHOLE = 3; // fragments; of a larger group, the picture is fitted to the part beside the seam
const AROUND = 4; // typical diameters, within which the rest of both groups is drawn too
const NO_ROOM = "It would take a join of the layout apart";
/** @type {Record<Verdict, string>} */
const VERDICTS = { accept: "Accepted", reject: "Refused", maybe: "Kept for trying", elsewhere: "Not as drawn" };

/** What the picture is fitted to, and what else it shows. @type {(sheet: Schemas["Sheet"], candidate: Candidate) => Posed[][]} */
function scene({ group }, { a, b, guests }) {
  const hosts = group.filter(([id]) => id !== b);
  const fitted = [...hosts.filter(([id]) => id === a || hosts.length <= SHOWN_WHOLE), guests[0]];
  const isNear = (/** @type {Posed} */ [, pose]) =>
    distance(centre(pose), centre(guests[0][1])) < AROUND * project().typicalSize;
  return [fitted, [...hosts, ...guests].filter((one) => !fitted.includes(one) && isKnown(one[0]) && isNear(one))];
}

/** @type {(pen: Pen, camera: Camera, guests: Posed[]) => void} */
function outlineGuests(pen, camera, guests) {
  for (const [id, pose] of guests)
    if (isKnown(id)) paintLine(pen, camera, rimOf(id, pose), { colour: `${COLOURS.picked}c0`, width: 1.5 });
}

export class CandidatesPart {
  #fittedTo = "";

  /**
   * @param {Candidates} found
   * @param {(verdict: Verdict) => unknown} [afterwards] once an answer is saved
   */
  constructor(found, afterwards) {
    this.found = found;
    this.afterwards = afterwards;
    const shown = () => (found.sheet && found.shown ? scene(found.sheet, found.shown) : null);
    /** @type {Stage} */
    this.stage = new Stage("The candidate in place", {
      extent: () => shown()?.slice(0, 1).map(extentOf)[0] ?? null,
      paint: (pen) => {
        const [{ camera }, poses] = [this.stage, shown()?.flat() ?? []];
        for (const [id, pose] of poses) paintFragment(pen, camera, id, pose);
        for (const [id, [, , x, y]] of poses)
          if (id === found.shown?.a || id === found.shown?.b)
            paintLabel(pen, camera, [x, y + 0.25 * fragment(id).diameter], nameOf(id));
        paintScaleBar(pen, camera);
      },
    });
  }

  /** @type {(verdict: Verdict, candidate?: Candidate) => Promise<unknown>} */
  async answer(verdict, candidate = this.found.shown) {
    return candidate && (await this.found.answer(verdict, [candidate])) && this.afterwards?.(verdict);
  }

  /** Those of the enlarged candidate. */
  keys = {
    y: () => this.answer("accept"),
    n: () => this.answer("reject"),
    k: () => this.answer("maybe"),
    e: () => this.answer("elsewhere"),
    escape: () => this.found.enlarge(""),
    "[": () => this.found.step(-1),
    "]": () => this.found.step(1),
  };

  /** @param {string} style of the grid */
  tiles(style) {
    const { sheet, remote } = this.found;
    if (!sheet) return h("div.empty.waiting", {}, remote.isFresh ? h("p.doubt", {}, remote.error) : soft("Searching…"));
    if (!sheet.candidates.length) return empty("Nothing was found", soft(sheet.remark));
    const drawable = sheet.candidates.filter(({ a, b }) => isKnown(a) && isKnown(b));
    return h(
      `div.candidates${style}`,
      { "aria-busy": !this.found.isSeen },
      drawable.map((one) => this.#tile(sheet, one)),
    );
  }

  /** @type {(sheet: Schemas["Sheet"], candidate: Candidate) => Tag} */
  #tile(sheet, candidate) {
    const [{ key, b, probability, has_room: hasRoom }, [poses, rest]] = [candidate, scene(sheet, candidate)];
    const verdict = this.found.verdictOn(candidate);
    /** @type {(pen: Pen, camera: Camera) => void} */
    const decorate = (pen, camera) => {
      for (const [id, pose] of rest) paintFragment(pen, camera, id, pose);
      outlineGuests(pen, camera, candidate.guests);
    };
    const remark = verdict ? VERDICTS[verdict] : !hasRoom && NO_ROOM;
    const picture = [
      sceneCanvas("", { label: "", size: [480, 280], poses, decorate }),
      h("b", {}, percent(probability)),
      remark && h("em", {}, remark),
    ];
    /** @type {(label: string, given: Verdict, style: string) => Tag} */
    const choice = (label, given, style) =>
      button(label, () => this.answer(given, candidate), `.small${style}`, {
        "aria-label": `${label}: ${nameOf(b)}`,
        disabled: verdict === given,
      });
    return h(
      `div.candidate${verdict === "reject" || verdict === "elsewhere" ? ".refused" : ""}`,
      { key, "data-candidate": key },
      button(picture, () => this.found.enlarge(key), ".picture", {
        "aria-label": `Enlarge ${nameOf(b)}, ${percent(probability)} likely`,
      }),
      h(
        "div",
        {},
        h("span", { title: nameOf(b) }, nameOf(b)),
        choice("Keep", "maybe", ""),
        choice("Yes", "accept", ".yes"),
      ),
    );
  }

  /** @param {Candidate} candidate */
  enlarged({ key, a, b, probability, evidence, has_room: hasRoom }) {
    if (key !== this.#fittedTo) this.stage.fit();
    this.#fittedTo = key;
    const { keys } = this;
    const tools = [
      button(withKey("Back to all", "Esc"), keys.escape),
      button(withKey("Previous", "["), keys["["]),
      button(withKey("Next", "]"), keys["]"]),
      h("strong", {}, `${nameOf(a)} + ${nameOf(b)}, ${percent(probability)} likely`),
    ];
    return [
      !hasRoom && h("p.notice", {}, `${NO_ROOM}.`),
      this.stage.render({ tools, hint: evidence.join("; ") }),
      h(
        "div.answers",
        { role: "group", "aria-label": "Your answer" },
        button(withKey("Yes", "Y"), keys.y, ".yes"),
        button(withKey("Not like this", "N"), keys.n, ".no"),
        button(withKey("Keep for trying", "K"), keys.k),
        button(withKey("They join, but not as drawn", "E"), keys.e),
      ),
    ];
  }
}
