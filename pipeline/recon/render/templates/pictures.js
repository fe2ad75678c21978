// Unpacks the results, and draws fragments, pairs and groups as SVG. Names only ever become text nodes.
const content = JSON.parse(document.getElementById("content").textContent);
const byId = (id) => document.getElementById(id);

const members = new Map();
for (const fragment of content.fragments) {
  if (!members.has(fragment.group)) members.set(fragment.group, []);
  members.get(fragment.group).push(fragment);
}

function unpackPair([a, b, probability, seam, gap, phrases, inLoop, standing, placeOfB], index) {
  if (placeOfB) index += content.joins.length; // suggestions follow the joins, as in joins.csv
  [a, b] = [content.fragments[a], content.fragments[b]];
  const [accepted, doubtful] = [standing > 0, standing < 0];
  return { number: index + 1, a, b, probability, seam, gap, phrases, inLoop, accepted, doubtful, placeOfB };
}

function svgElement(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// A picture is [file, width, height, the matrix from its pixels to the group's plane].
function image([file, width, height], attributes) {
  const href = `${content.folder}/${file}`;
  const element = svgElement("image", { href, x: -0.5, y: -0.5, width, height, ...attributes });
  element.addEventListener("error", () => (byId("missing").hidden = false));
  return element;
}

function placedOutline(fragment, [a, b, c, d, e, f] = fragment.picture[3]) {
  const points = [];
  for (let i = 0; i < fragment.outline.length; i += 2) {
    const [x, y] = [fragment.outline[i], fragment.outline[i + 1]];
    points.push([a * x + c * y + e, b * x + d * y + f]);
  }
  return points;
}

function bounds(outlines) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const outline of outlines) {
    for (const [x, y] of outline) {
      [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    }
  }
  return { left, top, width: right - left, height: bottom - top };
}

function frame(outlines) {
  const { left, top, width, height } = bounds(outlines);
  const pad = 0.04 * Math.max(width, height);
  const viewBox = [left - pad, top - pad, width + 2 * pad, height + 2 * pad].join(" ");
  return { svg: svgElement("svg", { viewBox }), extent: Math.max(width * 0.75, height) };
}

function centreAndArea(outline) {
  let [sumX, sumY, twiceArea] = [0, 0, 0];
  outline.forEach(([x, y], i) => {
    const [nextX, nextY] = outline[(i + 1) % outline.length];
    const cross = x * nextY - nextX * y;
    [sumX, sumY, twiceArea] = [sumX + (x + nextX) * cross, sumY + (y + nextY) * cross, twiceArea + cross];
  });
  return { x: sumX / (3 * twiceArea), y: sumY / (3 * twiceArea), area: Math.abs(twiceArea) / 2 };
}

function label(text, outline, largest) {
  const { x, y, area } = centreAndArea(outline);
  const size = Math.min(largest, (1.4 * Math.sqrt(area)) / Math.max(text.length, 2));
  return svgElement("text", { x, y, "font-size": size, "stroke-width": size / 5 }, text);
}

let clips = 0;

// Each of `placed` is {fragment, matrix, letter}; the matrix defaults to the fragment's place in its group.
function drawFragments(placed) {
  const outlines = placed.map(({ fragment, matrix }) => placedOutline(fragment, matrix));
  const { svg, extent } = frame(outlines);
  for (const { fragment, matrix = fragment.picture[3] } of placed) {
    const id = `clip-${clips++}`;
    const clip = svgElement("clipPath", { id }, svgElement("polygon", { points: fragment.outline.join(" ") }));
    const picture = image(fragment.picture, { "clip-path": `url(#${id})` });
    svg.append(svgElement("g", { transform: `matrix(${matrix.join(" ")})` }, clip, picture));
  }
  placed.forEach(({ letter }, i) => {
    svg.append(svgElement("polygon", { class: "rim", points: outlines[i].join(" ") }));
    if (letter) svg.append(label(letter, outlines[i], extent / 13));
  });
  return svg;
}

function drawPair({ a, b, placeOfB }) {
  return drawFragments([{ fragment: a, letter: "A" }, { fragment: b, matrix: placeOfB, letter: "B" }]);
}

function drawDraft({ places, seams }, withNames) {
  const placed = places.map(([number, matrix]) => ({ fragment: content.fragments[number], matrix }));
  const svg = drawFragments(placed.map((one) => ({ ...one, letter: withNames && one.fragment.id })));
  for (const [doubtful, points] of seams)
    svg.append(svgElement("polyline", { class: doubtful ? "seam doubtful" : "seam", points: points.join(" ") }));
  return svg;
}

function drawGroup(group, withNames, isFound) {
  const fragments = members.get(group.number);
  const outlines = fragments.map((fragment) => placedOutline(fragment));
  const { svg, extent } = frame(outlines);
  svg.append(image(group.picture, { transform: `matrix(${group.picture[3].join(" ")})` }));
  fragments.forEach((fragment, i) => {
    const found = isFound(fragment);
    if (!withNames && !found) return;
    svg.append(svgElement("polygon", { class: found ? "rim found" : "rim", points: outlines[i].join(" ") }));
  });
  const largest = extent / Math.max(35, 7 * Math.sqrt(fragments.length));
  if (withNames) fragments.forEach((fragment, i) => svg.append(label(fragment.id, outlines[i], largest)));
  return svg;
}
