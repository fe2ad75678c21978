// The report, templates and other exports, and backups.
import { h } from "../lib/dom.js";
import { get, post } from "../lib/server.js";
import { count, describeJoins, describeLayout, some } from "../lib/words.js";
import { bullets, button, checkbox, form, Listing, row, select, soft, submit, waitingFor } from "../parts/controls.js";
import { fileLink, reportDetails } from "../parts/notices.js";
import { update, versionOf } from "../state/app.js";
import { nameOf, overview, project } from "../state/project.js";
import { Remote } from "../state/remote.js";
import { plaqueOf } from "../state/study.js";
import { assemble, finish, isUnderWay, lastReport } from "../state/work.js";

/** @typedef {Schemas["Export"]} Export */

/** @type {[Export["format"], string][]} */
const FORMATS = [
  ["pdf", "Template to print at true size (PDF)"],
  ["png", "Picture (PNG)"],
  ["tiff", "Picture (TIFF)"],
  ["ora", "Picture with a layer for each fragment (OpenRaster)"],
  ["svg", "Outlines for a drawing program (SVG)"],
  ["dxf", "Outlines for CAD (DXF)"],
  ["xlsx", "Tables (Excel)"],
  ["csv", "Tables (CSV)"],
  ["facts", "Polygons for the exact solver (ASP facts)"],
];
/** @type {[Export["paper"], string][]} */
const PAPERS = [
  ["a4", "A4"],
  ["a3", "A3"],
  ["a0", "A0"],
  ["letter", "US Letter"],
];
/** @type {[Export["labels"], string][]} */
const LABELS = [
  [null, "As usual for the format"],
  ["inventory", "Inventory numbers"],
  ["id", "Ids"],
  ["both", "Both"],
  ["none", "None"],
];

const results = new Remote(
  () => versionOf("layout", "jobs"),
  () => get("/api/results"),
);
const listing = new Listing(8);
/** @type {Export & { withPhotos: boolean }} */
const chosen = {
  format: "pdf",
  groups: [],
  mirror: false,
  paper: "a4",
  semicolons: false,
  labels: null,
  one_file: false,
  withPhotos: true,
};

/** Which options the chosen format takes. */
function takes() {
  const { format } = chosen;
  const isDrawn = !["csv", "xlsx", "facts"].includes(format);
  return {
    isDrawn,
    mirror: ["pdf", "svg", "dxf"].includes(format),
    paper: format === "pdf",
    semicolons: format === "csv",
    oneFile: isDrawn && format !== "pdf",
  };
}

function runExport() {
  const { isDrawn, mirror, paper, semicolons, oneFile } = takes();
  return finish(
    post("/api/work/export", {
      format: chosen.format,
      groups: isDrawn ? chosen.groups : [],
      labels: isDrawn ? chosen.labels : null,
      mirror: mirror && chosen.mirror,
      paper: paper ? chosen.paper : null,
      semicolons: semicolons && chosen.semicolons,
      one_file: oneFile && chosen.one_file,
    }),
  );
}

/** @param {Schemas["GroupCard"][]} groups */
function groupChoices(groups) {
  chosen.groups = chosen.groups.filter((number) => groups.some((group) => group.number === number));
  /** @type {(group: Schemas["GroupCard"]) => Tag} */
  const choice = ({ number, members }) =>
    checkbox(
      `${plaqueOf(members[0])?.name ?? `Group ${number}`}: ${some(members.map(nameOf))}`,
      chosen.groups.includes(number),
      (isChosen) =>
        update(chosen, {
          groups: isChosen ? [...chosen.groups, number] : chosen.groups.filter((one) => one !== number),
        }),
    );
  const title = chosen.groups.length
    ? `Only ${count(chosen.groups.length, "group")}`
    : `All ${groups.length} groups, or choose some`;
  return groups.length > 1 && h("details", {}, h("summary", {}, title), h("div.long", {}, groups.map(choice)));
}

/** @param {Schemas["GroupCard"][]} groups */
function exporting(groups) {
  const [{ isDrawn, mirror, paper, semicolons, oneFile }, report] = [takes(), lastReport("export")];
  const isPossible = chosen.format === "facts" ? project().fragments.size > 0 : overview.value?.assembled;
  return form(
    runExport,
    ".panel",
    h("h2.title", {}, "Print or export"),
    select("What", FORMATS, chosen.format, (format) => update(chosen, { format })),
    h(
      "div.fields",
      {},
      paper && select("Paper", PAPERS, chosen.paper, (paper) => update(chosen, { paper })),
      isDrawn && select("Labels", LABELS, chosen.labels, (labels) => update(chosen, { labels })),
    ),
    mirror && checkbox("Mirrored, for working face down", chosen.mirror, (mirror) => update(chosen, { mirror })),
    oneFile && checkbox("All groups in one file", chosen.one_file, (one_file) => update(chosen, { one_file })),
    semicolons &&
      checkbox("For an Excel that writes decimals with a comma", chosen.semicolons, (semicolons) =>
        update(chosen, { semicolons }),
      ),
    isDrawn && groupChoices(groups),
    row(submit(paper ? "Make the template" : "Export", { disabled: !isPossible })),
    report &&
      !isUnderWay("export") &&
      h("div.made", {}, report.outcome && h("p", {}, `${report.outcome.text}.`), reportDetails(report)),
  );
}

/** @param {string | null} report its address */
function layout(report) {
  const { assembled = false, outdated = false, counts = null } = overview.value ?? {};
  const again = button(assembled ? "Assemble again" : "Assemble now", () => assemble(), "", {
    disabled: isUnderWay("assemble") || !project().fragments.size,
  });
  return h(
    "section.panel",
    {},
    h("h2.title", {}, "The layout"),
    assembled && counts
      ? [h("p", {}, describeLayout(counts)), bullets(describeJoins(counts))]
      : soft("Nothing is assembled yet."),
    assembled && outdated && h("p.doubt", {}, "It does not follow your latest changes yet."),
    row(
      report && h("a.button.primary", { href: report, target: "_blank", rel: "noopener" }, "Open the report"),
      outdated && again,
    ),
  );
}

function backingUp() {
  const report = lastReport("backup");
  return form(
    () => finish(post("/api/work/backup", { with_photos: chosen.withPhotos })),
    ".panel",
    h("h2.title", {}, "Back up"),
    soft("One file holds your decisions, numbers and corrections. Keep it on another disk."),
    checkbox("With all the photos", chosen.withPhotos, (withPhotos) => update(chosen, { withPhotos })),
    row(h("button", { type: "submit" }, "Make a backup")),
    report && !isUnderWay("backup") && h("div.made", {}, reportDetails(report)),
  );
}

/** @type {View} */
export const resultsView = {
  render() {
    const known = results.get();
    if (!known) return waitingFor(results);
    const { report, groups, files, folder } = known;
    const earlier = h(
      "section.panel",
      {},
      h("h2.title", {}, "Files made so far"),
      files.length
        ? listing.page(files, "ul.files", (file) =>
            h("li", { key: file.path }, fileLink(file), h("small", {}, file.time)),
          )
        : soft("There are none yet."),
      folder && h("small", {}, `They are kept in the project, in ${folder}.`),
    );
    return h(
      "div.page",
      {},
      h("h1.unseen", {}, "Results"),
      h("div.columns", {}, h("div", {}, layout(report), exporting(groups)), h("div", {}, backingUp(), earlier)),
    );
  },
};
