// The menu for what is seldom needed, and the one dialog.
import { h } from "../lib/dom.js";
import { caller, post } from "../lib/server.js";
import { remember } from "../lib/storage.js";
import { button, form, link, row, soft, submit } from "../parts/controls.js";
import { app, ask, beat, confirm, onChange } from "../state/app.js";

async function changeName() {
  const lines = ["It goes on your decisions, so that colleagues know whom to ask."];
  const name = await ask({
    title: "What is your name?",
    lines,
    field: { label: "Your name", value: caller.name },
    choices: [],
  });
  if (name === null) return;
  caller.name = name.trim();
  remember("author", caller.name);
  await beat();
}

let hasAskedName = false;
onChange(() => {
  const isAnswering = !["camera", "photos", "start"].includes(app.place[0]);
  if (hasAskedName || caller.name || !isAnswering || !app.pulse?.project || app.pulse.is_owner) return;
  hasAskedName = true;
  changeName();
});

async function quit() {
  if (
    !(await confirm("Stop recon?", ["Everything is saved. Others who have the page open lose it too."], "Stop recon"))
  )
    return;
  await post("/api/start/quit", null);
  document.body.replaceChildren("recon has stopped. You can close this tab.");
  document.body.className = "empty";
}

const closeMenu = () => document.querySelector(".menu")?.removeAttribute("open");
addEventListener(
  "click",
  ({ target }) => (target instanceof Element && target.closest(".menu summary")) || closeMenu(),
);
addEventListener("keydown", ({ key }) => key === "Escape" && closeMenu());

export function menu() {
  const { name = "", others = [], is_owner: isOwner = false } = app.pulse ?? {};
  return h(
    "details.menu",
    {},
    h("summary.button.quiet", {}, others.length > 0 && h("span.people", {}, `${others.length + 1} people · `), "More"),
    h(
      "div",
      {},
      others.length > 0 && soft(`Also here: ${others.join(", ")}`),
      button(`Your name: ${name}`, changeName),
      link("Notices", "notices"),
      link("Recent work", "work"),
      link("History", "history"),
      h("hr"),
      link("Draw polygons", "draw"),
      link("The solver's facts", "facts"),
      isOwner && [h("hr"), link("Another project", "start"), button("Stop recon", quit)],
    ),
  );
}

export function prompt() {
  const asked = app.prompt;
  /** @param {HTMLDialogElement} dialog */
  const showIfAsked = (dialog) => (asked ? dialog.open || dialog.showModal() : dialog.close());
  const typed = () => /** @type {HTMLInputElement} */ (document.querySelector("dialog input")).value;
  return h(
    "dialog",
    { ref: showIfAsked, oncancel: () => app.prompt?.answer(null), "aria-label": asked?.title },
    asked &&
      form(
        () => asked.answer(typed()),
        "",
        h("h2.title", {}, asked.title),
        asked.lines.map((line) => h("p", {}, line)),
        asked.field &&
          h(
            "label.field",
            {},
            h("span", {}, asked.field.label),
            h("input", { value: asked.field.value, maxlength: 200 }),
          ),
        row(
          asked.choices.map(({ label, value, style }) =>
            button(label, (event) => event.detail < 2 && asked.answer(value), style),
          ),
          asked.field && [button("Cancel", () => asked.answer(null)), submit("Save")],
        ),
      ),
  );
}
