// Every view, and the part of the work that it belongs to. A new view is one more line here.
import { app } from "../state/app.js";
import { overview, project } from "../state/project.js";
import { benchView } from "../views/finding/bench.js";
import { pointingView } from "../views/finding/pointing.js";
import { sheetsView } from "../views/finding/sheets.js";
import { fragmentsView } from "../views/fragments/fragments.js";
import { identityView } from "../views/fragments/identity.js";
import { importView } from "../views/fragments/import.js";
import { assembleView } from "../views/joins/assemble.js";
import { decisionsView } from "../views/joins/decisions.js";
import { draftsView } from "../views/joins/drafts.js";
import { questionListView } from "../views/joins/question-list.js";
import { queueView } from "../views/joins/queue.js";
import { historyView, noticesView, workView } from "../views/other/activity.js";
import { drawView } from "../views/other/draw.js";
import { factsView } from "../views/other/facts.js";
import { startView } from "../views/other/start.js";
import { cameraView, phoneView, sheetView } from "../views/photos/camera.js";
import { editorView } from "../views/photos/editor.js";
import { galleryView } from "../views/photos/gallery.js";
import { archiveView } from "../views/register/archive.js";
import { axisView } from "../views/register/axis.js";
import { mergeView } from "../views/register/merge.js";
import { quantitiesView } from "../views/register/quantities.js";
import { resultsView } from "../views/results.js";
import { plaquesView } from "../views/study/plaques.js";
import { publishView } from "../views/study/publish.js";
import { wallsView } from "../views/study/walls.js";
import { picturesView } from "../views/table/pictures.js";
import { tableView } from "../views/table/table.js";

/** @typedef {{ name: string, label: string, view: View, isOffered?: () => boolean | undefined }} Tab */
/** @typedef {{ name: string, label: string, tabs: Tab[] }} Part */

/** @type {Part[]} in the order of the work */
export const STAGES = [
  {
    name: "photos",
    label: "Photos",
    tabs: [
      { name: "photos", label: "All photos", view: galleryView },
      {
        name: "camera",
        label: "Take a photo",
        view: cameraView,
        isOffered: () => matchMedia("(pointer: coarse)").matches,
      },
      { name: "phone", label: "Use a phone", view: phoneView, isOffered: () => app.pulse?.is_owner },
      { name: "sheet", label: "Marker sheet", view: sheetView },
    ],
  },
  {
    name: "fragments",
    label: "Fragments",
    tabs: [
      { name: "fragments", label: "All fragments", view: fragmentsView },
      { name: "identity", label: "Seen again", view: identityView },
      { name: "import", label: "Import a table", view: importView },
      { name: "axis", label: "Draw an axis", view: axisView },
    ],
  },
  {
    name: "joins",
    label: "Joins",
    tabs: [
      { name: "queue", label: "Question", view: queueView },
      { name: "sheets", label: "Sheets", view: sheetsView },
      { name: "point", label: "Point", view: pointingView },
      { name: "bench", label: "Bench sheet", view: benchView },
      { name: "questions", label: "All questions", view: questionListView },
      { name: "decisions", label: "Decisions", view: decisionsView },
      { name: "drafts", label: "Drafts", view: draftsView, isOffered: () => overview.value?.has_drafts },
      { name: "assemble", label: "Options", view: assembleView },
    ],
  },
  {
    name: "table",
    label: "Table",
    tabs: [
      { name: "table", label: "Light table", view: tableView },
      { name: "walls", label: "Walls", view: wallsView },
      { name: "pictures", label: "Old pictures", view: picturesView },
    ],
  },
  {
    name: "results",
    label: "Results",
    tabs: [
      { name: "results", label: "Report and exports", view: resultsView },
      { name: "plaques", label: "Plaques", view: plaquesView },
      { name: "publish", label: "Publish", view: publishView },
      { name: "quantities", label: "Quantities", view: quantitiesView },
      { name: "archive", label: "Archive", view: archiveView },
      { name: "merge", label: "Merge a copy", view: mergeView },
    ],
  },
];

/** @type {Part[]} */
export const OTHERS = [
  {
    name: "activity",
    label: "Activity",
    tabs: [
      { name: "notices", label: "Notices", view: noticesView },
      { name: "work", label: "Recent work", view: workView },
      { name: "history", label: "History", view: historyView },
    ],
  },
  {
    name: "tools",
    label: "Tools",
    tabs: [
      { name: "draw", label: "Draw polygons", view: drawView },
      { name: "facts", label: "The solver's facts", view: factsView },
    ],
  },
  { name: "start", label: "Start", tabs: [{ name: "start", label: "Start", view: startView }] },
];

let usual = "";

/** Where the address names no view, the page opens where the work has got to. */
function currentName() {
  if (!app.pulse?.project) return "start";
  if ([...STAGES, ...OTHERS].some(({ tabs }) => tabs.some(({ name }) => name === app.place[0]))) return app.place[0];
  if (overview.value) usual ||= overview.value.assembled ? "queue" : "photos";
  return usual || "photos";
}

export function current() {
  const name = currentName();
  const part = [...STAGES, ...OTHERS].find(({ tabs }) => tabs.some((tab) => tab.name === name)) ?? STAGES[0];
  return { part, tab: part.tabs.find((tab) => tab.name === name) ?? part.tabs[0] };
}

export function currentView() {
  const { tab } = current();
  return tab.name === "photos" && project().photos.some(({ key }) => key === app.place[1]) ? editorView : tab.view;
}
