// All photos, and the way to add more.
import { h } from "../../lib/dom.js";
import { count, fileSize } from "../../lib/words.js";
import { checkbox, field, filePicker, Listing, link, numberField, row, soft } from "../../parts/controls.js";
import { markedPhoto, outlineMark } from "../../parts/fragments.js";
import { noticeCard, reportDetails } from "../../parts/notices.js";
import { update } from "../../state/app.js";
import { project } from "../../state/project.js";
import { addPhotos, barLength, limitOf, photoOptions, sending } from "../../state/uploads.js";
import { lastReport } from "../../state/work.js";

const listing = new Listing(48);

/** @type {(files: File[]) => Promise<unknown>} */
const add = (files) => addPhotos(files.map((file) => ({ file, name: file.webkitRelativePath || file.name })));

export const backsChoice = () =>
  checkbox("They show the backs of fragments", photoOptions.backs, (backs) => update(photoOptions, { backs }));

export const barField = () =>
  numberField("Length of one block of the scale bar (mm)", barLength(), (bar) => update(photoOptions, { bar }), {
    placeholder: "Set it afterwards",
  });

function dropZone() {
  const limit = limitOf("faces");
  return h(
    `section.drop${project().photos.length ? "" : ".first"}`,
    {},
    h("h1", {}, "Add photos"),
    h(
      "p",
      {},
      h("span.with-mouse", {}, "Drop photos or a whole folder here. "),
      "Lay the fragments apart, on a plain backdrop.",
    ),
    row(
      filePicker("Choose photos", add, ".primary", { multiple: true }),
      filePicker("Choose a folder", add, ".with-mouse", { webkitdirectory: true }),
      backsChoice(),
    ),
    h(
      "details",
      {},
      h("summary", {}, barLength() ? `Scale bar of ${barLength()} mm blocks, and other options` : "Scale and backdrop"),
      h(
        "div.fields",
        {},
        barField(),
        numberField("Or pixels per millimetre", photoOptions.pxPerMm, (pxPerMm) => update(photoOptions, { pxPerMm })),
        field(
          "Backdrop colour, if it is mistaken",
          photoOptions.backdrop,
          (backdrop) => update(photoOptions, { backdrop }),
          {
            placeholder: "black, or #2050a0",
          },
        ),
      ),
    ),
    limit &&
      h(
        "small",
        {},
        `JPEG, PNG, TIFF, WebP, BMP, HEIC or camera RAW, up to ${fileSize(limit.bytes)} and 250 megapixels each.`,
      ),
  );
}

/** @type {(photo: Photo) => string} */
export const describeContent = ({ objects, backs }) =>
  count(objects.filter(({ aside }) => !aside).length, backs ? "back" : "fragment");

/** @type {(photo: Photo) => string} */
export const titleOf = ({ key, source }) =>
  project().photos.filter((one) => one.source === source).length > 1 ? `${source} (${key})` : source;

/** @param {Photo} photo */
function card(photo) {
  const doubts = photo.warnings.length + photo.objects.filter(({ flags }) => flags.length).length;
  return link(
    [
      markedPhoto(photo, "The photo, with its outlines", true, photo.objects.map(outlineMark)),
      h("strong", {}, titleOf(photo)),
      h(
        "small",
        {},
        describeContent(photo),
        photo.px_per_mm ? ` · ${photo.px_per_mm.toFixed(2)} px/mm` : h("span.doubt", {}, " · no scale"),
      ),
      doubts > 0 && h("small.doubt", {}, `${count(doubts, "thing")} to check`),
    ],
    `photos/${photo.key}`,
    ".tile",
    { key: photo.key },
  );
}

/** @type {View} */
export const galleryView = {
  render() {
    const [{ photos }, last, wanted] = [
      project(),
      lastReport("ingest", "restore"),
      listing.search.trim().toLowerCase(),
    ];
    const shown = photos.filter(({ source }) => source.toLowerCase().includes(wanted)).toReversed();
    return h(
      "div.page",
      {},
      dropZone(),
      sending.leftOut.map((text) => noticeCard({ text, buttons: [] })),
      last && reportDetails(last),
      photos.length > 0 && [
        h(
          "div.row.spread",
          {},
          h("h2.title", {}, count(photos.length, "photo")),
          photos.length > 8 && listing.searchBox("Find a photo"),
        ),
        soft("Open a photo to check its outlines or to set its scale. The latest come first."),
        listing.page(shown, "div.tiles.wide", card),
      ],
    );
  },
};
