// Which sightings are one fragment: the open questions, glued pieces, and whatever has stopped applying.
import { $, block, button, count, el, fill, heading } from "../common/dom.js";
import { acceptGlued, onChange, project, say, unsay } from "../common/store.js";
import { sightingPicture } from "../common/whereabouts.js";

const MOST_SHOWN = 20;

const figure = (id, turn, caption, ...more) =>
  el("figure", {}, sightingPicture(id, turn), el("figcaption", {}, id, caption && el("small", {}, caption)), more);
const entry = (title, figures, ...actions) =>
  el("div.entry", {}, el("strong", {}, title), el("div.sightings", {}, figures), el("div.row", {}, actions));

const question = ({ one, other, back, turn, text }) =>
  entry(
    text,
    [figure(one, turn), figure(other, 0)],
    button(back ? "Yes, its back" : "The same", () => say(back ? "back" : "same", [one, other]), ".yes"),
    button("Different", () => say("different", [one, other]), ".no"),
  );

const offer = ({ sightings, source, ids }) =>
  entry(
    `${source} shows ${ids.join(", ")} fitted together.`,
    sightings.slice(0, MOST_SHOWN).map((id) => figure(id, 0)),
    button("They are glued: accept the joins", () => acceptGlued(sightings[0]), ".yes"),
    button("Not glued", () => say("loose", sightings)),
  );

function fragment({ id, inventory, sightings: [used, ...others] }) {
  const other = ({ id, turn, back }) =>
    figure(
      id,
      turn,
      back && "the back",
      button(back ? "This is the face" : "Use this one", () => say("use", [id])),
      button("Another fragment", () => say("different", [id, used.id])),
    );
  return entry(inventory ? `${id} (${inventory})` : id, [figure(used.id, 0, "in use"), others.map(other)]);
}

function section(title, items, show) {
  const rest = items.length - MOST_SHOWN;
  return (
    items.length > 0 && [
      heading(title),
      items.slice(0, MOST_SHOWN).map(show),
      rest > 0 && el("p.soft", {}, `And ${rest} more.`),
    ]
  );
}

function render() {
  const { notices, questions, glued, statements } = project.state.identity;
  const wanted = $("#identity-filter").value.trim().toLowerCase();
  const named = ({ inventory, sightings }) =>
    [inventory, ...sightings.map(({ id }) => id)].some((name) => name.toLowerCase().includes(wanted));
  const said = ({ number, text }) =>
    el(
      "div.row",
      {},
      el("span", {}, text),
      button("Undo", () => unsay([number])),
    );
  const seenAgain = [...project.fragments.values()].filter((one) => one.sightings.length > 1 && named(one));
  const parts = [
    notices.length > 0 && [heading("Needs your attention"), notices.map((text) => el("p.doubt", {}, text))],
    section("Seen before?", questions, question),
    section("Glued together?", glued, offer),
    section("What you have said", statements.toReversed(), said),
    section("Seen more than once", seenAgain, fragment),
  ];
  fill($("#identity-list"), parts.some(Boolean) ? parts : block("Nothing here has been photographed twice."));
}

$("#identity-filter").oninput = render;
for (const kind of ["same", "back", "different"])
  $(`#say-${kind}`).onclick = () => say(kind, [$("#identity-one").value, $("#identity-other").value]);

onChange(() => {
  const { notices } = project.state.identity;
  $("#notices").hidden = !notices.length;
  fill($("#notices"), `${notices[0]} `, el("a", { href: "#identity" }, `See ${count(notices.length, "notice")}`));
});

export const identityView = { render };
