// What ingest read on each face: ruled lines, arcs, bands and regions. Fetched when it is first drawn.
import { get } from "../lib/server.js";
import { pictureArrived, seeing } from "./pictures.js";

/** @type {Map<string, Schemas["OrnamentDrawing"] | null>} by digest; null while it is on its way */
const read = new Map();

/** @param {Fragment} fragment */
export function ornamentOf({ id, digest }) {
  if (!seeing.ornament) return null;
  if (!read.has(digest)) {
    read.set(digest, null);
    get("/api/ornament", { id }).then(
      (ornament) => {
        read.set(digest, ornament);
        pictureArrived();
      },
      () => setTimeout(() => read.delete(digest), 10_000),
    );
  }
  return read.get(digest);
}
