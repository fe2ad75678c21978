// The catalogue, plates and restitutions, and the site, title and author that they bear.
import { h } from "../../lib/dom.js";
import { post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { checkbox, field, form, row, select, soft, submit, waitingFor } from "../../parts/controls.js";
import { reportDetails } from "../../parts/notices.js";
import { app, update } from "../../state/app.js";
import { nameOf, overview, project } from "../../state/project.js";
import { plaques, save } from "../../state/study.js";
import { stored } from "../../state/table.js";
import { finish, isUnderWay, lastReport } from "../../state/work.js";

/** @typedef {Schemas["Publication"]} Publication */
/** @typedef {"site" | "title" | "author"} Word */

/** @type {[Publication["format"], string][]} */
const FORMATS = [
  ["catalogue", "Catalogue (PDF and Excel)"],
  ["plates", "Plates"],
  ["restitution", "Restitution of a wall"],
];
/** @type {[Publication["ending"], string][]} */
const ENDINGS = [
  ["pdf", "PDF"],
  ["tif", "TIFF"],
  ["svg", "SVG, with layers"],
];
/** @type {[Publication["paper"], string][]} */
const PAPERS = [
  ["a4", "A4"],
  ["a3", "A3"],
  ["a0", "A0"],
  ["letter", "US Letter"],
  [null, "A journal's own size"],
];
/** @type {[Publication["dpi"], string][]} */
const RESOLUTIONS = [
  [300, "300 dpi"],
  [600, "600 dpi"],
];
/** @type {[Word, string][]} */
const WORDS = [
  ["site", "Site"],
  ["title", "Title"],
  ["author", "Author"],
];

/** @type {Publication} */
const chosen = {
  format: "catalogue",
  ending: "pdf",
  plaques: [],
  walls: [],
  paper: "a4",
  page: "170x240",
  scale: "",
  dpi: 300,
  caption: "",
  loose: false,
};
/** @type {{ words: Partial<Record<Word, string>>, place: unknown }} */
const typed = { words: {}, place: null };

function publish() {
  const [isWall, isToScale] = [chosen.format === "restitution", chosen.format !== "catalogue"];
  return finish(
    post("/api/work/publish", {
      ...chosen,
      ...(isWall ? { plaques: [], loose: false } : { walls: [] }),
      ...(isToScale ? {} : { scale: "", caption: "" }),
      page: chosen.paper ? "" : chosen.page,
    }),
  );
}

/** @type {(list: "plaques" | "walls", noun: string, options: string[][], more?: string[][]) => Content} */
function choices(list, noun, options, more = []) {
  const every = [...options, ...more];
  chosen[list] = chosen[list].filter((value) => every.some(([own]) => own === value));
  /** @type {(option: string[]) => Tag} */
  const choice = ([value, name]) =>
    checkbox(name, chosen[list].includes(value), (isOn) =>
      update(chosen, { [list]: isOn ? [...chosen[list], value] : chosen[list].filter((one) => one !== value) }),
    );
  const title = chosen[list].length
    ? `Only the ${chosen[list].length} chosen`
    : `${count(options.length, noun)}, or choose some`;
  return h("details", {}, h("summary", {}, title), h("div.long", {}, every.map(choice)));
}

/** @param {Schemas["PlaqueCard"][]} cards */
function subjects(cards) {
  if (chosen.format === "restitution") {
    const walls = (stored.get()?.walls ?? []).filter(({ extent }) => extent);
    return choices(
      "walls",
      "wall",
      walls.map(({ key, name }) => [key, name]),
    );
  }
  const joined = new Set(cards.flatMap(({ poses }) => poses.map(([id]) => id)));
  const loose = project().inOrder.filter(({ id }) => !joined.has(id));
  return [
    choices(
      "plaques",
      "plaque",
      cards.map(({ name, poses }) => [poses[0][0], name]),
      loose.map(({ id }) => [id, nameOf(id)]),
    ),
    checkbox("With every loose piece", chosen.loose, (loose) => update(chosen, { loose })),
  ];
}

/** @param {Schemas["PlaqueCard"][]} cards */
function publishing(cards) {
  const [isToScale, report] = [chosen.format !== "catalogue", lastReport("publish")];
  return form(
    publish,
    ".panel",
    h("h2.title", {}, "Publish"),
    select("What", FORMATS, chosen.format, (format) => update(chosen, { format })),
    h(
      "div.fields",
      {},
      isToScale &&
        field("Scale", chosen.scale, (scale) => update(chosen, { scale }), {
          placeholder: "1:5, or the largest that fits",
        }),
      isToScale && select("File", ENDINGS, chosen.ending, (ending) => update(chosen, { ending })),
      select("Page", PAPERS, chosen.paper, (paper) => update(chosen, { paper })),
      !chosen.paper && field("Width x height (mm)", chosen.page, (page) => update(chosen, { page })),
      select("Resolution", RESOLUTIONS, chosen.dpi, (dpi) => update(chosen, { dpi })),
    ),
    isToScale &&
      field("Caption", chosen.caption, (caption) => update(chosen, { caption }), {
        placeholder: "The project's title",
      }),
    subjects(cards),
    row(submit(`Make the ${chosen.format}`, { disabled: !overview.value?.assembled })),
    report &&
      !isUnderWay("publish") &&
      h("div.made", {}, report.outcome && h("p", {}, `${report.outcome.text}.`), reportDetails(report)),
  );
}

async function saveImprint() {
  const { words } = typed;
  await save(() => post("/api/plaques/imprint", { words }));
  await plaques.fresh();
  update(typed, { words: {} });
}

/** @type {View} */
export const publishView = {
  render() {
    const known = plaques.get();
    if (!known) return waitingFor(plaques);
    if (typed.place !== app.place)
      chosen.format = FORMATS.find(([format]) => format === app.place[1])?.[0] ?? chosen.format;
    typed.place = app.place;
    const imprint = form(
      saveImprint,
      ".panel",
      h("h2.title", {}, "The project"),
      soft("These head the catalogue, and stand in each caption."),
      WORDS.map(([word, label]) =>
        field(label, typed.words[word] ?? known[word], (text) =>
          update(typed, { words: { ...typed.words, [word]: text } }),
        ),
      ),
      row(submit("Save", { disabled: !Object.keys(typed.words).length })),
    );
    return h("div.page", {}, h("h1.unseen", {}, "Publish"), h("div.columns", {}, publishing(known.plaques), imprint));
  },
};
