// A table that has been sent, and what importing it would change.
import { post } from "../lib/server.js";
import { goTo, update, versionOf } from "./app.js";
import { Remote } from "./remote.js";
import { sendOne } from "./uploads.js";
import { finish } from "./work.js";

/** @type {Schemas["TableChoice"]} `batch` is empty until a table has been sent */
export const importing = { batch: "", kind: "inventory", encoding: null, erase: true };

export const preview = new Remote(
  () => versionOf("material", "decisions") + JSON.stringify(importing),
  async () => (importing.batch ? post("/api/uploads/preview", importing) : null),
);

/** @type {(file: File) => Promise<void>} */
export async function chooseTable(file) {
  await cancelImport();
  goTo("import");
  update(importing, { batch: (await sendOne("table", file)) ?? "", encoding: null });
}

export async function cancelImport() {
  const { batch } = importing;
  update(importing, { batch: "" });
  if (batch) await post("/api/uploads/discard", { batch });
}

export async function importTable() {
  const choice = { ...importing };
  update(importing, { batch: "" });
  const outcome = await finish(post("/api/work/import", choice));
  if (outcome) goTo(outcome.view);
}
