// Draws fragments, pairs and groups as SVG.
import { content, fragmentAt, membersOf, nameOf } from "./content.js";
import { byId, svgElement } from "./elements.js";

/** @import { Draft, Fragment, Group, Matrix, Pair, Picture } from "./content.js" */
/** @typedef {[number, number][]} Outline */

/** @param {Picture} picture @param {Record<string, string>} attributes */
function image([file, width, height], attributes) {
  const href = `${content.folder}/${file}`;
  const made = svgElement("image", { href, x: -0.5, y: -0.5, width, height, ...attributes });
  made.addEventListener("error", () => byId("missing").removeAttribute("hidden"));
  return made;
}

/** @param {Fragment} fragment @param {Matrix} matrix @returns {Outline} */
function placedOutline({ outline }, [a, b, c, d, e, f]) {
  return Array.from({ length: outline.length / 2 }, (_, i) => {
    const [x = 0, y = 0] = outline.slice(2 * i, 2 * i + 2);
    return [a * x + c * y + e, b * x + d * y + f];
  });
}

/** @param {Outline[]} outlines */
function frame(outlines) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of outlines.flat()) {
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  const [width, height] = [right - left, bottom - top];
  const pad = 0.04 * Math.max(width, height);
  const viewBox = [left - pad, top - pad, width + 2 * pad, height + 2 * pad].join(" ");
  return { svg: svgElement("svg", { viewBox }), extent: Math.max(width * 0.75, height) };
}

/** @param {Outline} outline */
function centreAndArea(outline) {
  let [sumX, sumY, twiceArea] = [0, 0, 0];
  outline.forEach(([x, y], i) => {
    const [nextX, nextY] = outline[(i + 1) % outline.length] ?? [x, y];
    const cross = x * nextY - nextX * y;
    [sumX, sumY, twiceArea] = [sumX + (x + nextX) * cross, sumY + (y + nextY) * cross, twiceArea + cross];
  });
  return { x: sumX / (3 * twiceArea), y: sumY / (3 * twiceArea), area: Math.abs(twiceArea) / 2 };
}

/** @param {string} text @param {Outline} outline @param {number} largest */
function label(text, outline, largest) {
  const { x, y, area } = centreAndArea(outline);
  const size = Math.min(largest, (1.4 * Math.sqrt(area)) / Math.max(text.length, 2));
  return svgElement("text", { x, y, "font-size": size, "stroke-width": size / 5 }, text);
}

/** @param {Outline} outline @param {boolean} isFound */
const rim = (outline, isFound) =>
  svgElement("polygon", { class: isFound ? "rim found" : "rim", points: outline.join(" ") });

let clips = 0;

/** @param {{fragment: Fragment, matrix?: Matrix | undefined, text?: string}[]} fragments by default where they lie */
export function drawFragments(fragments) {
  const placed = fragments.map(({ fragment, matrix = fragment.picture[3], text }) => {
    return { fragment, matrix, text, outline: placedOutline(fragment, matrix) };
  });
  const { svg, extent } = frame(placed.map(({ outline }) => outline));
  for (const { fragment, matrix } of placed) {
    const id = `clip-${clips++}`;
    const clip = svgElement("clipPath", { id }, svgElement("polygon", { points: fragment.outline.join(" ") }));
    const picture = image(fragment.picture, { "clip-path": `url(#${id})` });
    svg.append(svgElement("g", { transform: `matrix(${matrix.join(" ")})` }, clip, picture));
  }
  for (const { outline, text } of placed)
    svg.append(rim(outline, false), text ? label(text, outline, extent / 13) : "");
  return svg;
}

/** @param {Pair} pair */
export function drawPair({ a, b, placeOfB }) {
  return drawFragments([
    { fragment: a, text: "A" },
    { fragment: b, matrix: placeOfB, text: "B" },
  ]);
}

/** @param {Draft} draft @param {boolean} withNames */
export function drawDraft({ places, seams }, withNames) {
  const svg = drawFragments(
    places.map(([place, matrix]) => ({
      fragment: fragmentAt(place),
      matrix,
      text: withNames ? nameOf(fragmentAt(place)) : "",
    })),
  );
  for (const [doubtful, points] of seams) {
    svg.append(svgElement("polyline", { class: doubtful ? "seam doubtful" : "seam", points: points.join(" ") }));
  }
  return svg;
}

/** @param {Group} group @param {boolean} withNames @param {Set<Fragment>} marked */
export function drawGroup(group, withNames, marked) {
  const placed = membersOf(group.number).map((fragment) => ({
    fragment,
    outline: placedOutline(fragment, fragment.picture[3]),
  }));
  const { svg, extent } = frame(placed.map(({ outline }) => outline));
  svg.append(image(group.picture, { transform: `matrix(${group.picture[3].join(" ")})` }));
  for (const { fragment, outline } of placed) {
    if (withNames || marked.has(fragment)) svg.append(rim(outline, marked.has(fragment)));
  }
  const largest = extent / Math.max(35, 7 * Math.sqrt(placed.length));
  for (const { fragment, outline } of withNames ? placed : []) svg.append(label(nameOf(fragment), outline, largest));
  return svg;
}
