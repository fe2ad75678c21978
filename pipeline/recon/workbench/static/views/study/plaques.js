// The plaques: their names, what they show, and which way is up.
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { compose, turnAbout } from "../../lib/geometry.js";
import { post } from "../../lib/server.js";
import { count, some } from "../../lib/words.js";
import { button, empty, field, form, Listing, link, row, soft, submit, waitingFor } from "../../parts/controls.js";
import { app, changed } from "../../state/app.js";
import { decide } from "../../state/changes.js";
import { nameOf } from "../../state/project.js";
import { plaques, save } from "../../state/study.js";

/** @typedef {Schemas["PlaqueCard"]} Plaque */
/** @typedef {"name" | "decor" | "description"} Word */

const listing = new Listing(12);
/** @type {Map<number, Partial<Record<Word, string>>>} what is typed and not yet saved; the rest follows the project */
const typed = new Map();
let lastPlace = app.place.slice(0, 0);

/** @type {(plaque: Plaque, words: Partial<Record<Word, string>>) => Promise<void>} */
const send = ({ poses }, words) => save(() => post("/api/plaques/edit", { fragment: poses[0][0], words }));

/** @param {Plaque} plaque */
async function saveTyped(plaque) {
  await send(plaque, typed.get(plaque.number) ?? {});
  await plaques.fresh();
  typed.delete(plaque.number);
  changed();
}

/** Every fragment that says which way is up has to agree. @type {(plaque: Plaque, quarters: number) => Promise<void>} */
async function turnUp({ poses, says_up }, quarters) {
  const turn = turnAbout([0, 0], (quarters * Math.PI) / 2);
  for (const [id, pose] of says_up.length ? poses.filter(([id]) => says_up.includes(id)) : poses.slice(0, 1))
    await decide("up", [[id, compose(turn, pose)]]);
}

/** @param {Plaque} plaque */
function card(plaque) {
  const { number, name, former, absorbed, parted_from, poses, says_up } = plaque;
  const values = { ...plaque, ...typed.get(number) };
  /** @type {(word: Word) => (text: string) => void} */
  const typing = (word) => (text) => {
    typed.set(number, { ...typed.get(number), [word]: text });
    changed();
  };
  const picture = h(
    "div",
    {},
    sceneCanvas("", { label: name, size: [720, 480], poses }),
    row(
      says_up.length ? h("span", {}, "↑ This way is up.") : button("This way is up", () => turnUp(plaque, 0)),
      button("Turn left", () => turnUp(plaque, -1)),
      button("Turn right", () => turnUp(plaque, 1)),
    ),
  );
  const words = form(
    () => saveTyped(plaque),
    "",
    h("h2.title", {}, name),
    soft(
      `${count(poses.length, "fragment")}: ${some(poses.map(([id]) => nameOf(id)))}.`,
      former.length > 0 && ` Formerly ${former.join(", ")}.`,
      parted_from && ` It was once a part of ${parted_from}.`,
    ),
    absorbed.map((other) =>
      row(
        h("span", {}, `${other} has joined it.`),
        button("Use that name", () => send(plaque, { name: other })),
      ),
    ),
    h("div.fields", {}, field("Name", values.name, typing("name")), field("Decor", values.decor, typing("decor"))),
    h(
      "label.field",
      {},
      h("span", {}, "Description"),
      h("textarea", {
        rows: 3,
        value: values.description,
        oninput: ({ target }) => typing("description")(target.value),
      }),
    ),
    row(
      submit("Save", { disabled: !typed.has(number) }),
      link("Show on the light table", `table/${poses[0][0]}`, ".button"),
    ),
  );
  return h("article.panel.columns", { key: number }, picture, words);
}

/** @type {View} */
export const plaquesView = {
  render() {
    const known = plaques.get();
    if (!known) return waitingFor(plaques);
    if (!known.plaques.length && !known.come_apart.length)
      return empty(
        "There are no plaques yet",
        soft("Each group of joined fragments gets a name that lasts."),
        link("Assemble", "assemble", ".button.primary"),
      );
    if (lastPlace !== app.place) [lastPlace, listing.search] = [app.place, app.place.slice(1).join("/")];
    const sought = listing.search.trim().toLowerCase();
    /** @type {(texts: string[]) => boolean} */
    const has = (texts) => texts.some((text) => text.toLowerCase().includes(sought));
    const found = known.plaques.filter((one) =>
      has([one.name, one.decor, ...one.former, ...one.absorbed, ...one.poses.map(([id]) => nameOf(id))]),
    );
    const apart = known.come_apart.filter(([names]) => sought && has(names));
    return h(
      "div.page",
      {},
      h("div.row.spread", {}, h("h1", {}, count(found.length, "plaque")), listing.searchBox("A name, old or new")),
      apart.map(([names, id]) =>
        h("p", {}, `${names[0]} has come apart. One of its fragments is `, link(nameOf(id), `table/${id}`), "."),
      ),
      listing.page(found, "div", card),
    );
  },
};
