// All fragments, each with its inventory number.
import { h } from "../../lib/dom.js";
import { address, post } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { button, empty, Listing, link, row, soft } from "../../parts/controls.js";
import { ask } from "../../state/app.js";
import { findFragments, photoKeyOf, project } from "../../state/project.js";
import { finish } from "../../state/work.js";

const listing = new Listing(60);

/** @param {Fragment} one */
async function renumber({ id, inventory }) {
  const number = await ask({
    title: `The number of ${id}`,
    lines: [],
    field: { label: "Inventory number", value: inventory },
    choices: [],
  });
  if (number !== null && number !== inventory) await finish(post("/api/work/number", { id, number, seen: inventory }));
}

/** @param {Fragment} one */
function card(one) {
  const { id, name, inventory, context, lot, note, digest, sightings, flags } = one;
  const [seen, details] = [sightings[0].id, [inventory && id, context, lot, note].filter(Boolean).join(" · ")];
  return h(
    "div.tile",
    { key: id },
    link(
      [
        h("img.sighting", { src: address("/api/picture", { id, size: 256, v: digest }), alt: "", loading: "lazy" }),
        h("strong", {}, name),
      ],
      `table/${id}`,
      "",
      { title: "Show it on the light table" },
    ),
    details && h("small", {}, details),
    flags.map((flag) => h("small.doubt", {}, flag)),
    row(
      button("Number", () => renumber(one), ".small", { "aria-label": `Number ${name}` }),
      link("Photo", `photos/${photoKeyOf(seen)}/${seen}`, ".button.small", { "aria-label": `Photo of ${name}` }),
    ),
  );
}

/** @type {View} */
export const fragmentsView = {
  render() {
    const [all, found] = [project().inOrder, findFragments(listing.search)];
    const unnumbered = all.filter(({ inventory }) => !inventory).length;
    if (!all.length)
      return empty(
        "There are no fragments yet",
        soft("recon finds them in your photos."),
        link("Add photos", "photos", ".button.primary"),
      );
    return h(
      "div.page",
      {},
      h("div.row.spread", {}, h("h1", {}, count(all.length, "fragment")), listing.searchBox("Find a fragment")),
      unnumbered > 0 &&
        soft(
          `${unnumbered} of them ${unnumbered === 1 ? "has" : "have"} no inventory number. Give them one by one, or `,
          link("import your register", "import"),
          ".",
        ),
      found.length ? listing.page(found, "div.tiles", card) : soft("No fragment has that number, id, context or note."),
    );
  },
};
