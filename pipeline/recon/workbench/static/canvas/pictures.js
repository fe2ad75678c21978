// Fragments' pictures, fetched a few at a time at the size at which they are shown. The smallest come on sheets.
import { address } from "../lib/server.js";
import { changed } from "../state/app.js";
import { project } from "../state/project.js";

const [THUMBNAIL, ACROSS] = [64, 10]; // as the server lays out its sheets
const SIZES = [THUMBNAIL, 128, 256, 512, 1024, 2048, 4096];
const AT_ONCE = 2; // leaves the browser connections free for saving decisions
const PIXEL_BUDGET = 40e6;
const RETRY_MS = 10_000;

/** The two aids to seeing faint paint, which hold in every view. */
export const seeing = { contrast: 1, ornament: false };

/** @typedef {{ bitmap: ImageBitmap, crop: Box }} Picture `crop` is left, top, width and height */
/** @type {Map<string, { bitmap: ImageBitmap | null, used: number }>} by address */
const held = new Map();
/** @type {Set<string>} the latest wish last */
const wanted = new Set();
/** @type {WeakMap<Fragment, Record<number, string>>} */
const addresses = new WeakMap();
let [loading, pixels, arrivals] = [0, 0, 0];

export const picturesPending = () => wanted.size + loading;
/** Changes whenever painting again would show something new. */
export const picturesVersion = () => `${arrivals} ${seeing.contrast} ${seeing.ornament}`;
export function pictureArrived() {
  arrivals++;
  changed();
}

/** @type {(fragment: Fragment, size: number) => string} */
function addressOf(fragment, size) {
  const [own, { contrast }] = [addresses.get(fragment) ?? {}, seeing];
  addresses.set(fragment, own);
  own[size + contrast] ??=
    size === THUMBNAIL
      ? address("/api/thumbnails", {
          version: project().version,
          sheet: Math.floor(fragment.index / ACROSS ** 2),
          contrast,
        })
      : address("/api/picture", { id: fragment.id, size, contrast, v: fragment.digest });
  return own[size + contrast];
}

/** The best picture at hand, if any. A better one is sent for. @type {(fragment: Fragment, width: number) => Picture | null} */
export function pictureOf(fragment, width) {
  const best = SIZES.find((one) => one >= 0.85 * Math.min(width, fragment.pixels)) ?? SIZES[SIZES.length - 1];
  const exact = addressOf(fragment, best);
  if (!held.has(exact)) {
    wanted.delete(exact);
    wanted.add(exact);
    queueMicrotask(load);
  }
  for (const size of [best, ...SIZES.toReversed()]) {
    const entry = held.get(addressOf(fragment, size));
    if (!entry?.bitmap) continue;
    entry.used = performance.now();
    const [bitmap, cell] = [entry.bitmap, fragment.index % ACROSS ** 2];
    if (size !== THUMBNAIL) return { bitmap, crop: [0, 0, bitmap.width, bitmap.height] };
    return { bitmap, crop: [size * (cell % ACROSS), size * Math.floor(cell / ACROSS), size, size] };
  }
  return null;
}

async function load() {
  const source = loading < AT_ONCE && [...wanted].at(-1);
  if (!source) return;
  wanted.delete(source);
  held.set(source, { bitmap: null, used: 0 });
  loading++;
  try {
    const bitmap = await createImageBitmap(await (await fetch(source)).blob());
    held.set(source, { bitmap, used: performance.now() });
    pixels += bitmap.width ** 2;
    release();
  } catch {
    setTimeout(() => held.delete(source), RETRY_MS); // the outline stands in until then
  }
  loading--;
  pictureArrived();
  load();
}

function release() {
  for (const [source, { bitmap, used }] of pixels < PIXEL_BUDGET ? [] : held) {
    if (bitmap && performance.now() - used > 3000) {
      pixels -= bitmap.width ** 2;
      bitmap.close();
      held.delete(source);
    }
  }
}

/** @type {Map<string, HTMLImageElement>} */
const images = new Map();
const MOST_IMAGES = 20;

/** A photo or an old picture, once it has come. @type {(source: string) => HTMLImageElement | null} */
export function imageAt(source) {
  const image = images.get(source) ?? Object.assign(new Image(), { onload: pictureArrived, src: source });
  images.delete(source);
  images.set(source, image);
  if (images.size > MOST_IMAGES) images.delete([...images.keys()][0]);
  return image.complete && image.naturalWidth ? image : null;
}
