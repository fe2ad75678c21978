// The ASP facts of the last solve.
import { h } from "../../lib/dom.js";
import { address, request } from "../../lib/server.js";
import { count } from "../../lib/words.js";
import { empty, Listing, row, soft, waitingFor } from "../../parts/controls.js";
import { versionOf } from "../../state/app.js";
import { overview } from "../../state/project.js";
import { Remote } from "../../state/remote.js";

const listing = new Listing(1000);
const facts = new Remote(
  () => versionOf("layout"),
  async () => (await (await request(address("/api/facts"))).text()).trimEnd().split("\n"),
);

/** @type {View} */
export const factsView = {
  render() {
    if (overview.value?.assembled === false) return empty("Nothing is assembled yet");
    const lines = facts.get()?.filter((line) => line.includes(listing.search));
    if (!lines) return waitingFor(facts);
    const save = h("a.button", { href: address("/api/facts"), download: "instance.lp" }, "Save as instance.lp");
    return h(
      "div.page",
      {},
      h(
        "div.row.spread",
        {},
        h("h1", {}, "What the solver was given"),
        row(listing.searchBox("Only lines with…"), save),
      ),
      soft(`The ASP facts of the last layout, your decisions among them: ${count(lines.length, "line")}.`),
      h("pre", {}, lines.slice(0, listing.count).join("\n")),
      listing.moreButton(lines.length > listing.count),
    );
  },
};
