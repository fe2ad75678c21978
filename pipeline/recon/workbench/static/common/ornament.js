// What ingest read on each face: ruled lines, arcs, bands and regions. Fetched when it is first drawn.
import { picturesChanged } from "./pictures.js";

const read = new Map(); // digest to ornament, or to null while it is on its way
let shown = false;

export function showOrnament(on) {
  shown = on;
  picturesChanged();
}

export function ornamentOf(fragment) {
  if (!shown) return null;
  if (!read.has(fragment.digest)) {
    read.set(fragment.digest, null);
    load(fragment);
  }
  return read.get(fragment.digest);
}

async function load({ id, digest }) {
  try {
    const response = await fetch(`/api/ornament?${new URLSearchParams({ id })}`);
    if (!response.ok) throw new Error(response.statusText);
    read.set(digest, await response.json());
    picturesChanged();
  } catch {
    setTimeout(() => read.delete(digest), 10000);
  }
}
