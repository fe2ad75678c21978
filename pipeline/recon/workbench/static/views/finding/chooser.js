// Choosing a fragment, by its number or by its looks.
import { sceneCanvas } from "../../canvas/scene.js";
import { h } from "../../lib/dom.js";
import { STILL } from "../../lib/geometry.js";
import { button, form, Listing, soft } from "../../parts/controls.js";
import { findFragments, passesFilter } from "../../state/project.js";

export class Chooser {
  listing = new Listing(48);

  /** Enter takes the first. @type {(label: string, onChoose: (id: string) => unknown, without?: string) => Tag} */
  render(label, onChoose, without = "") {
    const found = findFragments(this.listing.search).filter(({ id }) => id !== without && passesFilter(id));
    /** @param {string} id */
    const choose = (id) => {
      this.listing.search = "";
      onChoose(id);
    };
    /** @type {(one: Fragment) => Tag} */
    const tile = ({ id, name }) =>
      button(
        [sceneCanvas("", { label: "", size: [128, 128], poses: [[id, STILL]] }), name],
        () => choose(id),
        ".tile",
        {
          key: id,
        },
      );
    return h(
      "div.chooser",
      {},
      form(() => found.length && choose(found[0].id), "", this.listing.searchBox(label)),
      found.length ? this.listing.page(found, "div.tiles", tile) : soft("No fragment has that number."),
    );
  }
}
