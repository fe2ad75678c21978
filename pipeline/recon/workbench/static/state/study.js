// The plaques by name, and the restoring of walls on the light table.
import { compose, inBox, invert, move } from "../lib/geometry.js";
import { get, post } from "../lib/server.js";
import { beat, say, update, versionOf } from "./app.js";
import { inTurn } from "./changes.js";
import { project } from "./project.js";
import { Remote } from "./remote.js";
import { clusterOf, fragmentAt, movePicked, pick, poseOf, wallsOnTable } from "./table.js";

/** @typedef {import("./table.js").HungWall} HungWall */
/** @typedef {Schemas["MarkCard"]} Mark */
/** @typedef {"level guide" | "upright guide" | "band" | "field" | "colour"} Tool */

export const plaques = new Remote(
  () => versionOf("material", "layout", "decisions", "study"),
  () => get("/api/plaques"),
);

/** @type {(id: string) => Schemas["PlaqueCard"] | undefined} */
export const plaqueOf = (id) => plaques.get()?.plaques.find(({ poses }) => poses.some(([own]) => own === id));

/** @type {(send: () => Promise<Outcome>) => Promise<void>} */
export const save = (send) => inTurn(async () => say((await send().finally(beat)).text));

export const restoring = {
  /** The keys of the wall and of the mark that the panel is about. */
  wall: "",
  mark: "",
  /** @type {Tool | null} */
  tool: null,
  colour: "#9c3a2e",
  /** @type {Box | null} on the table, while it is being dragged out */
  draft: null,
};

export const openWall = () => wallsOnTable().find(({ key }) => key === restoring.wall);
export const openMark = () => openWall()?.marks.find(({ key }) => key === restoring.mark);
/** A blank sheet or an old picture. @type {(point: Point) => HungWall | undefined} */
export const anyWallAt = (point) => wallsOnTable().find(({ box }) => inBox(box, point));

export const continuing = new Remote(
  () => versionOf("material", "layout", "decisions", "study") + restoring.mark,
  async () => ({
    mark: restoring.mark,
    found: await get("/api/restitution/continuing", { wall: restoring.wall, mark: restoring.mark }),
  }),
);

/** The wall there, and the narrowest of its marks within reach. @type {(point: Point | null, reach?: number) => void} */
export function openAt(point, reach = 0) {
  const wall = point && anyWallAt(point);
  /** @type {(mark: Mark) => number} */
  const width = ({ box }) => Math.min(box[2] - box[0], box[3] - box[1]);
  const under = wall ? wall.marks.filter(({ box }) => inBox(box, move(invert(wall.origin), point), reach)) : [];
  update(restoring, {
    wall: wall?.key ?? "",
    mark: under.sort((p, q) => width(p) - width(q))[0]?.key ?? "",
    tool: null,
  });
}

/** From two points on the table. A band runs across the way that was dragged. @type {(tool: Tool, from: Point, to: Point, reach: number) => Promise<void>} */
export async function draw(tool, from, to, reach) {
  const wall = openWall();
  if (!wall || tool === "colour") return;
  const [[left, top], [right, bottom]] = [from, to].map((point) => move(invert(wall.origin), point));
  const is_level = tool === "band" ? Math.abs(bottom - top) >= Math.abs(right - left) : tool !== "upright guide";
  const [kind, { colour }] = [tool === "band" || tool === "field" ? tool : /** @type {const} */ ("guide"), restoring];
  update(restoring, { tool: null, draft: null });
  await save(() =>
    post("/api/restitution/draw", {
      wall: wall.key,
      mark: "",
      kind,
      box: [left, top, right, bottom],
      is_level,
      colour,
      reach,
    }),
  );
}

/** @type {(mark: Mark, changes: Partial<Mark>) => Promise<void>} */
export function changeMark(mark, changes) {
  const [{ kind, box, is_level, colour }, { wall }] = [{ ...mark, ...changes }, restoring];
  const body = { wall, mark: mark.key, kind, box, is_level, colour: colour || restoring.colour, reach: 0 };
  return save(() => post("/api/restitution/draw", body));
}

/** It is for the next band or field, and for the one that is open. @type {(colour: string) => Promise<void>} */
export async function useColour(colour) {
  const mark = openMark();
  update(restoring, { colour, tool: null });
  if (mark?.colour) await changeMark(mark, { colour });
}

/** @type {(point: Point) => Promise<void>} */
export async function pickColour(point) {
  const fragment = fragmentAt(point);
  if (!fragment) throw new Error("Tap the plaster whose colour you want.");
  await useColour(await post("/api/restitution/colour", { fragment, point: move(invert(poseOf(fragment)), point) }));
}

/** @type {(wall: HungWall, fragment: string) => Omit<Schemas["Lying"], "is_certain">} */
const lying = (wall, fragment) => ({
  wall: wall.key,
  fragment,
  pose: compose(invert(wall.origin), poseOf(fragment)),
  version: project().version,
});

/** @type {(wall: HungWall, id: string) => Promise<void>} */
export async function snapToGuide(wall, id) {
  const before = poseOf(id);
  const motion = await post("/api/restitution/snap", lying(wall, id));
  if (poseOf(id).join() !== before.join()) return;
  if (!motion)
    throw new Error("None of its ruled lines lies near a guide. Move it closer and turn it, then snap again.");
  pick([id, ...clusterOf(id)]);
  await movePicked(compose(wall.origin, compose(motion, invert(wall.origin))));
  say("Snapped to the guide. Place it, to keep it there.");
}

/** @type {(wall: HungWall, id: string, is_certain: boolean) => Promise<void>} */
export function place(wall, id, is_certain) {
  const body = { ...lying(wall, id), is_certain };
  return save(() => post("/api/restitution/place", body));
}

/** Wherever there is room. @type {(fragment: string, mark?: string) => Promise<void>} */
export function put(fragment, mark = "") {
  const { wall } = restoring;
  return save(() => post("/api/restitution/put", { wall, mark, fragment }));
}
