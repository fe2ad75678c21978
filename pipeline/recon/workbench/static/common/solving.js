// "Solve again": its progress, and what it changed.
import { api } from "./api.js";
import { $, bullets, button, count, el, fill, heading, percent, toast } from "./dom.js";
import { onChange, project, refresh } from "./store.js";

const MOST_LISTED = 200;

export const solve = async () => follow(await api("solve", {}));

// After a reload, pick up a solve that is still running.
export async function resumeSolving() {
  const status = await api("solve");
  if (status.running) await follow(status);
}

// The layout comes before the pictures of the results are drawn, and is shown at once.
async function follow(status) {
  const bar = $("#progress progress");
  let shown = false;
  $("#solve").disabled = true;
  $("#progress").hidden = false;
  try {
    for (let pause = 50; ; pause = Math.min(pause + 5, 200)) {
      if (status.result && !shown) {
        shown = true;
        project.changed = new Set(status.result.changed);
        await refresh({ always: true });
        showChanges(status.result);
      }
      if (!status.running) break;
      $("#progress span").textContent = `${status.step}…`;
      if (status.total > 1) Object.assign(bar, { max: status.total, value: status.done });
      else bar.removeAttribute("value");
      await new Promise((resolve) => setTimeout(resolve, pause));
      status = await api("solve");
    }
    if (!shown) await refresh({ always: true });
  } finally {
    $("#solve").disabled = false;
    $("#progress").hidden = true;
  }
  if (status.error) toast(status.error, true);
}

function showChanges({ made, broken, before, after, stopped_early }) {
  const dialog = $("#changes");
  const list = (title, joins) =>
    joins.length > 0 && [
      heading(`${title} (${joins.length})`),
      bullets(
        joins
          .slice(0, MOST_LISTED)
          .map(
            ({ a, b, probability, accepted, doubtful }) =>
              `${a} + ${b} (${accepted ? "confirmed by you" : percent(probability)}${doubtful ? ", doubtful" : ""})`,
          ),
      ),
    ];
  const showTable = () => {
    dialog.close();
    location.hash = "table";
  };
  const same = !made.length && !broken.length && before.placed === after.placed;
  fill(
    dialog,
    el("h1", {}, same ? "The layout is unchanged" : `${count(made.length, "join")} made, ${broken.length} taken apart`),
    el("p", {}, `Now ${summary(after)}.`),
    !same && el("p.soft", {}, `Before: ${summary(before)}.`),
    stopped_early && el("p.doubt", {}, "The search was cut short, so this is the best layout so far."),
    list("Made", made),
    list("Taken apart", broken),
    el(
      "div.actions",
      {},
      button("Show on the table", showTable),
      button("Carry on", () => dialog.close(), ".primary", { autofocus: "" }),
    ),
  );
  dialog.showModal();
}

const summary = ({ joins, doubtful, groups, alone, placed }) =>
  `${count(joins, "join")}${doubtful ? ` (${doubtful} doubtful)` : ""} in ${count(groups, "group")}, and ${count(alone, "loose fragment")}${placed ? `; ${placed} on the old picture` : ""}`;

$("#solve").onclick = solve;
onChange(() => {
  const { assembled, outdated } = project.state;
  $("#solve").textContent = assembled ? "Solve again" : "Solve";
  $("#solve").classList.toggle("due", outdated);
  $("#solve").title = outdated
    ? "There are changes that the layout does not follow yet"
    : "Complete the layout around your decisions";
});
