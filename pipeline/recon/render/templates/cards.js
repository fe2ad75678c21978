// One card for each group, join, suggestion or single fragment.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const figure = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
const badge = (kind, text) => element("span", { className: `badge ${kind}` }, text);
const link = (text, state) => element("a", { href: `#${new URLSearchParams(state)}` }, text);

function percent(probability) {
  if (probability > 0.99) return "over 99%";
  return probability < 0.01 ? "under 1%" : `${Math.round(probability * 100)}%`;
}

function card(title, draw, ...details) {
  const enlarge = () => openViewer(title, draw(true));
  const picture = element("button", { title: "Enlarge", ariaLabel: `Enlarge: ${title}`, onclick: enlarge }, draw(false));
  return element("article", {}, picture, element("div", {}, element("h2", {}, title), ...details));
}

// Isolated, so that a name written from right to left does not reorder the words round it.
const isolated = (text) => element("bdi", {}, text);

function whereabouts(fragment) {
  const alone = members.get(fragment.group).length === 1;
  const facts = [
    ["Inventory ", fragment.inventory],
    ["Photo ", fragment.source],
    ["Context ", fragment.context],
    ["Group\u00a0", alone ? "" : String(fragment.group)],
    ["Note: ", fragment.note],
    ["Doubt: ", fragment.flags],
  ].filter(([, value]) => value);
  return element("small", {}, ...facts.flatMap(([name, value], i) => [i ? " · " : "", name, isolated(value)]));
}

function pairCard(noun, pair, mark) {
  const named = (letter, fragment) =>
    element("p", {}, `${letter}: `, element("b", {}, isolated(fragment.id)), whereabouts(fragment));
  const seam = `The seam is ${figure(Math.round(pair.seam))} ${content.unit} long, with a gap of ${pair.gap} ${content.unit}`;
  const evidence = [seam, ...pair.phrases.map((number) => content.phrases[number])];
  return card(
    `${noun} ${figure(pair.number)}: ${percent(pair.probability)} likely`,
    () => drawPair(pair),
    mark,
    named("A", pair.a),
    named("B", pair.b),
    element("ul", {}, ...evidence.map((phrase) => element("li", {}, phrase.charAt(0).toUpperCase() + phrase.slice(1)))),
  );
}

function joinCard(join) {
  if (join.doubtful) return pairCard("Doubtful join", join, element("p", {}, badge("weak", "Only in a draft")));
  const loop = join.inLoop ? badge("firm", "Supported by a loop") : badge("weak", "No loop supports it");
  return pairCard("Join", join, element("p", {}, join.accepted && badge("firm", "Accepted by hand"), " ", loop));
}

const suggestionCard = (suggestion) => pairCard("Suggestion", suggestion, null);

function groupCard(group, isFound) {
  const [width, height] = group.size.map(figure);
  return card(
    `Group ${group.number}: ${counted(members.get(group.number).length, "fragment")}${group.draft ? " (draft; orange seams are doubtful)" : ""}`,
    (enlarged) => drawGroup(group, enlarged, isFound),
    element(
      "p",
      {},
      `${width} × ${height} ${content.unit} · `,
      link(counted(group.joins, "join"), { tab: "joins", group: group.number }),
      " · ",
      link("What else may fit", { tab: "suggestions", group: group.number }),
      " · ",
      element("a", { href: group.full }, "Full-size picture"),
    ),
  );
}

function lotCard(drafts) {
  const draftCard = (draft, index) => {
    const doubtful = draft.seams.filter(([isDoubtful]) => isDoubtful).length;
    const counts = `${counted(draft.seams.length - doubtful, "sure join")}, ${doubtful} doubtful`;
    return card(`Draft ${index + 1}`, (enlarged) => drawDraft(draft, enlarged), element("p", {}, counts));
  };
  return element("section", {}, element("h2", {}, isolated(drafts[0].lot)), ...drafts.map(draftCard));
}

function singleCard(fragment) {
  const suggestions = link("What may fit", { tab: "suggestions", group: fragment.group });
  return card(fragment.id, () => drawFragments([{ fragment }]), whereabouts(fragment), element("p", {}, suggestions));
}
