// The ASP facts of the last solve.
import { request } from "../common/api.js";
import { $, count } from "../common/dom.js";
import { project } from "../common/store.js";

const MOST_SHOWN = 3000;
let lines = [];

function showLines() {
  const matching = lines.filter((line) => line.includes($("#fact-filter").value));
  $("#fact-text").textContent = matching.slice(0, MOST_SHOWN).join("\n");
  const cut = matching.length > MOST_SHOWN ? `; the first ${MOST_SHOWN.toLocaleString("en")} are shown` : "";
  $("#fact-count").textContent = lines.length ? `${count(matching.length, "line")}${cut}.` : "Nothing is solved yet.";
}
$("#fact-filter").oninput = showLines;

export const factsView = {
  async render() {
    $("#save-facts").hidden = !project.state.assembled;
    lines = project.state.assembled ? (await (await request("facts")).text()).trimEnd().split("\n") : [];
    showLines();
  },
};
