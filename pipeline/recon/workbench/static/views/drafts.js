// The drafts of each lot side by side. Any of them can be laid on the light table.
import { $, block, button, count, el, fill, heading } from "../common/dom.js";
import { boxCentre } from "../common/geometry.js";
import { COLOURS, paintFragment, paintLine, seamLine } from "../common/paint.js";
import { onPicture } from "../common/pictures.js";
import { project } from "../common/store.js";
import { extentOf, layDraft } from "../table/model.js";
import { stage } from "../table/table.js";

const [WIDTH, HEIGHT] = [640, 480];
let painters = [];

function paintDraft(canvas, { groups, joins }) {
  const poses = new Map(groups.flat());
  const box = extentOf([...poses]);
  const scale = 0.94 * Math.min(WIDTH / (box[2] - box[0]), HEIGHT / (box[3] - box[1]));
  const [x, y] = boxCentre(box);
  const view = { scale, x: WIDTH / 2 - x * scale, y: HEIGHT / 2 - y * scale };
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, WIDTH, HEIGHT);
  for (const [id, pose] of poses) paintFragment(context, view, project.fragments.get(id), pose);
  for (const { a, b, doubtful } of joins) {
    const line = seamLine(...[a, b].flatMap((id) => [project.fragments.get(id), poses.get(id)]));
    const colour = doubtful ? COLOURS.unsupported : COLOURS.confirmed;
    paintLine(context, view, line, { colour, width: 4, closed: false, dashed: doubtful });
  }
}

function card(draft, index) {
  const canvas = el("canvas", { width: WIDTH, height: HEIGHT });
  painters.unshift(() => paintDraft(canvas, draft)); // the pictures asked for last come first
  const doubtful = draft.joins.filter((join) => join.doubtful).length;
  const start = () => {
    location.hash = "table";
    stage.fit(layDraft(draft));
  };
  return el(
    "figure",
    {},
    canvas,
    el("p", {}, el("strong", {}, `Draft ${index + 1}`), `: ${count(draft.joins.length - doubtful, "sure join")}, ${doubtful} doubtful`),
    button("Start the light table from this", start),
  );
}

const repaint = () => $("#view-drafts").hidden || painters.forEach((paint) => paint());
let frame = 0;
onPicture(() => {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(repaint);
});

export const draftsView = {
  render() {
    const { drafts } = project.state;
    const lots = [...new Set(drafts.map(({ lot }) => lot))];
    painters = [];
    fill(
      $("#draft-list"),
      lots.map((name) => [heading(name), block(drafts.filter(({ lot }) => lot === name).map(card))]),
      !lots.length && el("p", {}, "There are none. To draft each lot as a whole, run “recon assemble --complete”."),
    );
    repaint();
  },
};
