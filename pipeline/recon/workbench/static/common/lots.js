// The choice of one folder, context or lot, to which the suggestions, the drafts and the table are then held.
import { $, el, fill } from "./dom.js";
import { onChange, project, refresh } from "./store.js";

const KINDS = { folder: "Folder", context: "Context", lot: "Lot" };
let listed = null;

onChange(() => {
  if (listed === project.version) return;
  listed = project.version;
  const groups = Object.entries(KINDS).map(([within, label]) => {
    const names = [...new Set([...project.fragments.values()].map((one) => one[within]))].sort();
    const option = (lot) => el("option", { value: new URLSearchParams({ within, lot }) }, lot || `No ${within}`);
    return names.length > 1 && el("optgroup", { label }, names.map(option));
  });
  fill($("#lot"), el("option", { value: "" }, "All fragments"), groups);
  $("#lot").hidden = !groups.some(Boolean);
  $("#lot").value = project.filter;
  if ($("#lot").selectedIndex < 0) choose("");
});

function choose(filter) {
  $("#lot").value = project.filter = filter;
  $("#lot").blur();
  return refresh();
}

$("#lot").onchange = ({ target }) => choose(target.value);
