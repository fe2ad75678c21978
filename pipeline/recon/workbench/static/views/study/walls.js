// The walls that are being restored: adding a blank one, and changing its name, its size and its drawing.
import { h } from "../../lib/dom.js";
import { post } from "../../lib/server.js";
import { count, positiveNumber } from "../../lib/words.js";
import {
  button,
  field,
  filePicker,
  form,
  link,
  numberField,
  row,
  soft,
  submit,
  waitingFor,
} from "../../parts/controls.js";
import { changed } from "../../state/app.js";
import { project } from "../../state/project.js";
import { save } from "../../state/study.js";
import { stored } from "../../state/table.js";
import { sendOne } from "../../state/uploads.js";

/** @typedef {{ name: string, width: string, height: string }} Typed */
/** @type {Map<string, Partial<Typed>>} by the wall's key, which is empty for a new one */
const typed = new Map();

/** @type {(wall?: Wall) => Typed} */
function valuesOf(wall) {
  const [width = "", height = ""] = wall?.extent?.map((side) => String(Math.round(side))) ?? [];
  return { name: wall?.name ?? "", width, height, ...typed.get(wall?.key ?? "") };
}

/** @type {(wall: Wall | undefined, file?: File) => Promise<void>} */
async function saveSheet(wall, file) {
  const [{ name, ...sides }, key] = [valuesOf(wall), wall?.key ?? ""];
  const [width, height] = [sides.width, sides.height].map(positiveNumber);
  if (!name.trim() || !width || !(height || file))
    throw new Error("Give the wall's name, and its width and height in millimetres.");
  const drawing = file ? await sendOne("picture", file) : null;
  if (file && !drawing) return;
  await save(() => post("/api/restitution/sheet", { wall: key, name, width, height, drawing: drawing || null }));
  typed.delete(key);
  changed();
}

/** @param {Wall} [wall] */
function sheetFields(wall) {
  const [values, key] = [valuesOf(wall), wall?.key ?? ""];
  /** @type {(name: keyof Typed) => (text: string) => void} */
  const typing = (name) => (text) => {
    typed.set(key, { ...typed.get(key), [name]: text });
    changed();
  };
  return [
    field("Name", values.name, typing("name")),
    h(
      "div.fields",
      {},
      numberField("Width (mm)", values.width, typing("width")),
      numberField("Height (mm)", values.height, typing("height"), { disabled: !!wall?.file }),
    ),
  ];
}

/** @param {Wall} wall */
function wallCard(wall) {
  const open = link("Open on the light table", `table/wall/${wall.key}`, ".button.primary");
  return form(
    () => saveSheet(wall),
    ".panel",
    h("h2.title", {}, wall.name),
    soft(
      `${wall.is_old_picture ? "An old picture" : "A sheet"}, with ${wall.placings.length} placed by hand and ${count(wall.marks.length, "mark")}.`,
    ),
    !wall.is_old_picture && sheetFields(wall),
    row(
      open,
      !wall.is_old_picture && [
        typed.has(wall.key) && submit("Save"),
        filePicker("Lay a drawing under it", ([file]) => saveSheet(wall, file)),
        button("Remove", () => save(() => post("/api/restitution/remove", { wall: wall.key }))),
      ],
    ),
  );
}

/** @type {View} */
export const wallsView = {
  render() {
    const known = stored.get();
    if (!known) return waitingFor(stored);
    const adding = form(
      () => saveSheet(undefined),
      ".panel",
      h("h2.title", {}, "Add a blank wall"),
      soft(
        "On the light table you draw its guides, bands and fields, and place the plaques on it. A drawing of your own spans its width, and gives its height.",
      ),
      project().unit !== "mm" && h("p.doubt", {}, "The photos need a scale first."),
      sheetFields(),
      row(submit("Add the wall"), link("Add an old picture instead", "pictures", ".button")),
    );
    const cards = known.walls.filter(({ extent }) => extent).map((wall) => h("div", { key: wall.key }, wallCard(wall)));
    return h("div.page.narrow", {}, h("h1.unseen", {}, "Walls"), cards, adding);
  },
};
