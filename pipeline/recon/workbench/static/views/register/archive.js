// The archive, and the register as a table.
import { h } from "../../lib/dom.js";
import { post } from "../../lib/server.js";
import { bullets, form, row, soft, submit } from "../../parts/controls.js";
import { finish, isUnderWay } from "../../state/work.js";
import { lastMade, savingPanel } from "./saving.js";

const archiving = () =>
  form(
    () => finish(post("/api/work/archive", null)),
    ".panel",
    h("h2.title", {}, "The archive"),
    soft("One zip file that anyone can read without recon. It holds:"),
    bullets([
      "each face and back as an image, named by its inventory number, with its scale",
      "the register, the joins, and every decision with its author, date and note",
      "the outlines, a list of the files with their checksums, and what each column means",
    ]),
    row(submit("Make the archive", { disabled: isUnderWay("archive") })),
    lastMade("archive"),
  );

/** @type {View} */
export const archiveView = {
  render: () =>
    h(
      "div.page",
      {},
      h("h1.unseen", {}, "Archive"),
      h(
        "div.columns",
        {},
        archiving(),
        savingPanel(
          "register",
          [],
          h("h2.title", {}, "The register"),
          soft("Every column, with a row for each fragment. You can edit it and import it again."),
        ),
      ),
    ),
};
