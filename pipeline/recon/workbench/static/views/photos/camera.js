// Taking photos: with a phone straight into the project, and on the marker sheet.
import { h } from "../../lib/dom.js";
import { address, get } from "../../lib/server.js";
import { bullets, field, filePicker, link, row, select, soft, waitingFor } from "../../parts/controls.js";
import { markedPhoto, outlineMark } from "../../parts/fragments.js";
import { noticeCard } from "../../parts/notices.js";
import { app, update } from "../../state/app.js";
import { project } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { addPhotos } from "../../state/uploads.js";
import { backsChoice, barField, describeContent } from "./gallery.js";

/** @type {{ tray: string, isBusy: boolean, outcome: Outcome | null }} */
const shot = { tray: "", isBusy: false, outcome: null };

/** A phone calls every photo "image.jpg", so each is named by its tray or its time. @param {File[]} files */
async function send([file]) {
  const time = new Date().toTimeString().slice(0, 8).replaceAll(":", "");
  const name = `${shot.tray.trim().replace(/[/\\]/g, "-") || `tray_${time}`}${file.name.match(/\.\w+$/)?.[0] ?? ".jpg"}`;
  update(shot, { isBusy: true, outcome: null });
  try {
    update(shot, { outcome: await addPhotos([{ file, name }]), tray: "" });
  } finally {
    update(shot, { isBusy: false });
  }
}

/** @param {Outcome} outcome */
function taken({ view, notices, text }) {
  const photo = project().photos.find(({ key }) => view === `photos/${key}`);
  return h(
    "section.taken",
    {},
    h("h2.title", {}, photo ? `${describeContent(photo)} in ${photo.source}` : text),
    photo && markedPhoto(photo, "The photo, with its outlines", false, photo.objects.map(outlineMark)),
    photo && soft("Check that every piece has a green outline before you clear the tray."),
    photo &&
      row(
        link("Correct the outlines", view, ".button"),
        !photo.px_per_mm && link("Set the scale", `${view}/scale`, ".button"),
      ),
    notices.map(noticeCard),
  );
}

/** @type {View} */
export const cameraView = {
  render: () =>
    h(
      "div.page.narrow",
      {},
      h("h1.unseen", {}, "Take a photo"),
      filePicker(shot.outcome ? "Take the next photo" : "Take a photo", send, ".primary.large", {
        accept: "image/*",
        capture: "environment",
      }),
      shot.isBusy && soft("Finding the fragments. Leave the tray as it is for a moment."),
      shot.outcome ? taken(shot.outcome) : soft("Hold the phone level above the tray, with the scale bar in view."),
      field("Name of the next tray", shot.tray, (tray) => update(shot, { tray }), {
        placeholder: "Optional",
        maxlength: 60,
      }),
      barField(),
      backsChoice(),
    ),
};

const addresses = new Remote(
  () => String(app.recoveries),
  () => get("/api/phone/addresses"),
);
const code = { index: 0 };

/** @param {string[]} known */
function invitation(known) {
  /** @type {[number, string][]} */
  const names = known.map((one, index) => [index, new URL(one).hostname]);
  return [
    h("p", {}, "Point the phone's camera at this code. The phone must be on the same network as this computer."),
    h("img.code", {
      src: address("/api/phone/code", { index: code.index, v: app.pulse?.run }),
      alt: "A QR code of the address below",
    }),
    h("p", {}, h("code", {}, known[code.index])),
    known.length > 1 &&
      select("If it does not open, try another address", names, code.index, (index) => update(code, { index })),
    soft("Whoever has this code can change the project until recon is stopped. The connection is not encrypted."),
  ];
}

const howToOpen = () => [
  h("p", {}, "A phone can take photos straight into the project, and colleagues can answer on their own tablets."),
  h(
    "p",
    {},
    "For safety, recon now answers this computer only. To let other devices in, start it in one of these ways:",
  ),
  bullets([
    [h("code", {}, "recon review --lan"), " opens it to the local network once."],
    [h("code", {}, "recon shortcut --lan"), " makes a launcher on the desktop that always does."],
  ]),
];

/** @type {View} */
export const phoneView = {
  render() {
    const known = app.pulse?.is_on_network ? addresses.get() : [];
    return h(
      "div.page.narrow",
      {},
      h("h1", {}, "Use a phone or a tablet"),
      !known ? waitingFor(addresses) : known.length ? invitation(known) : howToOpen(),
    );
  },
};

/** @type {Query<"/api/sheet">} */
const sheet = { paper: "a4", colour: "steelblue" };
/** @type {[typeof sheet.paper, string][]} */
const PAPERS = [
  ["a4", "A4"],
  ["a3", "A3"],
  ["letter", "US Letter"],
];
/** @type {[string, string][]} */
const COLOURS = [
  ["steelblue", "Blue"],
  ["seagreen", "Green"],
  ["black", "Black"],
  ["gray", "Grey"],
  ["white", "White"],
];

/** @type {View} */
export const sheetView = {
  render: () =>
    h(
      "div.page.narrow",
      {},
      h("h1", {}, "The marker sheet"),
      h(
        "p",
        {},
        "Fragments that are photographed on this sheet need no scale bar, and the photo may be taken at a slant.",
      ),
      bullets([
        "Print it at actual size, and check that its line measures 100 mm.",
        "Choose a colour that the fragments do not have.",
        "Lay the fragments inside the frame, and keep the markers in view.",
      ]),
      h(
        "div.fields",
        {},
        select("Paper", PAPERS, sheet.paper, (paper) => update(sheet, { paper })),
        select("Colour", COLOURS, sheet.colour, (colour) => update(sheet, { colour })),
      ),
      row(h("a.button.primary", { href: address("/api/sheet", sheet), target: "_blank" }, "Open the sheet to print")),
    ),
};
