// The list of decisions, and the notice of those that contradict each other.
import { api } from "../common/api.js";
import { decisionPicture } from "./decision-picture.js";
import { $, block, button, el, fill, remember, toast } from "../common/dom.js";
import { author, onChange, project, refresh, undoDecision } from "../common/store.js";

function row(decision) {
  const { number, text, author, time, note, status, applies, lapse } = decision;
  async function saveNote(event) {
    await api("note", { number, note: event.target.value });
    toast("Note saved");
    await refresh();
  }
  const remark = status !== "in force" ? ` · ${status}` : lapse && ` · ${applies ? "partly" : "not"} used: ${lapse}`;
  return el(
    status === "in force" ? "li" : "li.past",
    {},
    el("span.soft", {}, String(number)),
    decisionPicture(decision),
    block(el("strong", {}, text), el("small", {}, `${author} · ${time}${remark}`)),
    el("input", {
      value: note,
      placeholder: "Add a note",
      "aria-label": `Note on decision ${number}`,
      onchange: saveNote,
    }),
    status === "in force" && button("Undo", () => undoDecision(number)),
  );
}

function render() {
  if (document.activeElement?.matches("#view-decisions input:not([type])")) return; // someone is typing
  $("#author").value = author();
  const listed = project.state.decisions.filter((decision) => $("#past").checked || decision.status === "in force");
  const advice = "None yet. Your answers to suggestions and your pins on the light table are listed here.";
  fill($("#decision-list"), listed.length ? listed.reverse().map(row) : el("p.soft", {}, advice));
}

$("#past").onchange = render;
$("#author").oninput = (event) => remember("author", event.target.value.trim());

export const decisionsView = { render };

export const undoRow = (decision, label, fromTable = false) =>
  el(
    "div.row",
    {},
    el("span", {}, label),
    button("Undo", () => undoDecision(decision.number, fromTable)),
  );

// One check at a time, and another afterwards if the decisions have changed meanwhile.
let checked = null;
let checking = false;
async function checkForConflict() {
  const now = project.version + project.state.decisions.map((decision) => decision.status).join();
  if (checking || now === checked) return;
  [checking, checked] = [true, now];
  try {
    const conflict = await api("conflict");
    $("#conflict").hidden = !conflict.length;
    fill(
      $("#conflict"),
      el(
        "strong",
        {},
        `${conflict[0]?.cause} All are kept; undo the mistaken one before solving again.`,
      ),
      conflict.map((one) => undoRow(one, `${one.number}. ${one.text} (${one.author}, ${one.time})`)),
    );
  } finally {
    checking = false;
  }
  await checkForConflict();
}
onChange(checkForConflict);
