// A sheet of candidates, and the guided round. A sheet stays as it is while it is looked at, whatever others decide.
import { STILL } from "../lib/geometry.js";
import { caller, post } from "../lib/server.js";
import { recall, remember } from "../lib/storage.js";
import { app, changed, goTo, update, versionOf } from "./app.js";
import { saveDecision } from "./changes.js";
import { SEEING_MS } from "./questions.js";
import { Remote } from "./remote.js";

/** @typedef {Schemas["Candidate"]} Candidate */
/** @typedef {"accept" | "reject" | "maybe" | "elsewhere"} Verdict */

/** @type {(version: string, verdict: Verdict | "never", positions: { a: string, b: string, pose: Pose }[], seen?: number[]) => Promise<boolean>} */
export const saveVerdict = (version, kind, positions, seen = []) =>
  saveDecision((asked) => {
    const [[{ a, b, pose }], overrules] = [positions, [...asked, ...seen]];
    if (kind === "reject" || kind === "elsewhere")
      return post("/api/find/refuse", {
        kind,
        positions: positions.map((one) => /** @type {PosedPair} */ ([one.a, one.b, one.pose])),
        version,
        overrules,
      });
    /** @type {Posed[]} */
    const poses = [
      [a, STILL],
      [b, pose],
    ];
    return post("/api/decisions", { kind, poses, version, overrules });
  });

/** The candidates of one search, and what this person does with them. */
export class Candidates {
  /** The key of the one that is enlarged. */
  enlarged = "";
  /** @type {Map<string, Verdict>} by key, those given since the search */
  verdicts = new Map();
  isAnswering = false;
  /** False in its first moment, when an answer would be the second half of a double click. */
  isSeen = false;
  #searches = 0;
  #undoSeen = 0;

  /** @type {(keyOf: () => unknown, search: () => Promise<Schemas["Sheet"]>) => Remote<Schemas["Sheet"] | null>} */
  #searching(keyOf, search) {
    return new Remote(
      () => JSON.stringify([versionOf("material"), this.#searches, keyOf()]),
      async () => {
        const sheet = await search().finally(() => this.verdicts.clear());
        [this.enlarged, this.isSeen] = ["", false];
        setTimeout(() => update(/** @type {Candidates} */ (this), { isSeen: true }), SEEING_MS);
        return sheet;
      },
    );
  }

  /**
   * @param {() => unknown} keyOf what is searched for
   * @param {() => Promise<Schemas["Sheet"]>} search
   */
  constructor(keyOf, search) {
    this.remote = this.#searching(keyOf, search);
  }

  /** Null while it is being searched for. An Undo may bring candidates back, so it searches again. */
  get sheet() {
    const step = app.pulse?.project?.undo?.number ?? 0;
    if (step < this.#undoSeen) this.#searches++;
    this.#undoSeen = step;
    const sheet = this.remote.get();
    return this.remote.isFresh && !this.remote.error ? sheet : null;
  }

  get shown() {
    return this.sheet?.candidates.find(({ key }) => key === this.enlarged);
  }

  /** Those that are neither answered nor kept for trying. */
  get open() {
    return this.sheet?.candidates.filter((one) => !this.verdictOn(one)) ?? [];
  }

  /** @type {(candidate: Candidate) => Verdict | undefined} */
  verdictOn = ({ key, kept_by: keptBy }) => this.verdicts.get(key) ?? (keptBy ? "maybe" : undefined);

  searchAgain() {
    this.#searches++;
    changed();
  }

  /** @param {string} key none, to see all again */
  enlarge(key) {
    this.enlarged = key;
    changed();
  }

  /** @param {number} by */
  step(by) {
    const all = this.sheet?.candidates ?? [];
    const index = all.findIndex(({ key }) => key === this.enlarged);
    this.enlarge(all.at((index + by) % all.length)?.key ?? "");
  }

  /** Returns whether it was saved. @type {(verdict: Verdict, chosen: Candidate[]) => Promise<boolean>} */
  async answer(verdict, chosen) {
    const { sheet } = this;
    if (!sheet || !chosen.length || this.isAnswering || !this.isSeen) return false;
    this.isAnswering = true;
    try {
      const seen = chosen.map(({ kept_by: keptBy }) => keptBy).filter(Boolean);
      if (!(await saveVerdict(sheet.version, verdict, chosen, seen))) return false;
    } finally {
      this.isAnswering = false;
    }
    for (const { key } of chosen) this.verdicts.set(key, verdict);
    this.enlarged = "";
    if (verdict === "accept") this.#searches++;
    changed();
    return true;
  }
}

export const picking = {
  /** @type {{ fragment: string, spot: Point, reach: number } | null} a stretch of rim or a gap, in that fragment's frame */
  stretch: null,
};

export const picked = () => (app.place[0] === "sheets" && app.place[1]) || "";
export const stretch = () => (picking.stretch?.fragment === picked() ? picking.stretch : null);

const wanted = () => ({ fragment: picked(), spot: null, reach: 1, ...stretch(), ...app.filter });
export const candidates = new Candidates(wanted, () => post("/api/find/sheet", wanted()));

export const round = new Remote(
  () => versionOf("material", "layout", "decisions") + JSON.stringify(app.filter),
  () => post("/api/find/round", app.filter),
);

/** @type {string[] | null} the keys of the groups that were looked at; a group that grows gets another */
let seen = null;
const seenKeys = () => {
  seen ??= recall(`sheets seen ${caller.project}`, /** @type {string[]} */ ([]));
  return seen;
};

/** @param {string[]} keys */
function setSeen(keys) {
  seen = keys;
  remember(`sheets seen ${caller.project}`, keys);
  changed();
}

export function stopsLeft() {
  const looked = new Set(seenKeys());
  return (round.get() ?? []).filter(({ key }) => !looked.has(key));
}

export const startRoundAgain = () => setSeen([]);

/** The group whose sheet is shown counts as looked at, unless only a stretch of it was. */
export async function nextStop() {
  const shown = stretch() || !picked() ? null : candidates.sheet?.group.map(([id]) => id);
  const stops = (await round.fresh()) ?? [];
  const own = stops.find(({ fragment, size }) => shown?.length === size && shown.includes(fragment));
  if (own) setSeen([...seenKeys(), own.key]);
  const [next] = stopsLeft();
  picking.stretch = null;
  if (next?.fragment === picked()) candidates.searchAgain();
  goTo(next ? `sheets/${next.fragment}` : "sheets");
}

export async function refuseAll() {
  if (await candidates.answer("reject", candidates.open)) await (stretch() ? candidates.searchAgain() : nextStop());
}
