// Fragments' pictures, fetched a few at a time at the size at which they are shown.

const SIZES = [64, 128, 256, 512, 1024, 2048, 4096];
const LARGEST_FIRST = [...SIZES].reverse();
const AT_ONCE = 3; // leaves the browser connections free for saving decisions
const PIXEL_BUDGET = 40e6;

const held = new Map(); // address to { bitmap, size, used }
const wanted = new Map(); // address to size, the latest wish last
const listeners = [];
let loading = 0;
let pixels = 0;
let contrast = 1;

export const onPicture = (listener) => listeners.push(listener);
export const picturesPending = () => wanted.size + loading;
export const picturesChanged = () => listeners.forEach((listener) => listener());

export function setContrast(factor) {
  contrast = factor;
  wanted.clear();
  picturesChanged();
}

function address(fragment, size) {
  fragment.addresses ??= {};
  const query = () => new URLSearchParams({ id: fragment.id, size, contrast, digest: fragment.digest });
  return (fragment.addresses[`${size} ${contrast}`] ??= `/api/picture?${query()}`);
}

// The best picture at hand, if any. A better one is sent for, and announced when it comes.
export function picture(fragment, width) {
  const size = SIZES.find((one) => one >= 0.85 * Math.min(width, fragment.pixels)) ?? SIZES.at(-1);
  const exact = address(fragment, size);
  if (!held.has(exact)) {
    wanted.delete(exact);
    wanted.set(exact, size);
    queueMicrotask(load);
  }
  for (const candidate of [size, ...LARGEST_FIRST]) {
    const entry = held.get(address(fragment, candidate));
    if (entry?.bitmap) {
      entry.used = performance.now();
      return entry.bitmap;
    }
  }
  return null;
}

async function load() {
  if (loading >= AT_ONCE || !wanted.size) return;
  const [source, size] = [...wanted].at(-1);
  wanted.delete(source);
  const entry = { bitmap: null, size, used: performance.now() };
  held.set(source, entry);
  loading++;
  try {
    entry.bitmap = await createImageBitmap(await (await fetch(source)).blob());
    pixels += entry.bitmap.width ** 2;
    release();
    picturesChanged();
  } catch {
    setTimeout(() => held.delete(source), 10000); // the outline stands in until the next try
  }
  loading--;
  load();
}

function release() {
  if (pixels < PIXEL_BUDGET) return;
  for (const [source, { bitmap, size, used }] of held) {
    if (bitmap && size > SIZES[0] && performance.now() - used > 3000) {
      pixels -= bitmap.width ** 2;
      bitmap.close();
      held.delete(source);
    }
  }
}
