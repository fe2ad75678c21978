// Tabs, filters and paging. The address holds the state, so that Back and bookmarks work.
const ofPair = (pair) => [pair.a, pair.b];
const sections = {
  groups: {
    name: "Groups",
    help: "Each group is a set of fragments that fit together. It may lie any way up. Click a picture to enlarge it and see the names of the fragments.",
    items: content.groups,
    fragments: (group) => members.get(group.number),
    card: groupCard,
    perPage: 8,
  },
  ...(content.drafts.length && {
    drafts: {
      name: "Drafts",
      help: "Different ways in which each lot may go together, the best first. Green seams are sure. Dashed orange ones are doubtful: try them with the real pieces. In “recon review” you can start the light table from any draft.",
      items: [...new Set(content.drafts.map(({ lot }) => lot))].map((name) => content.drafts.filter(({ lot }) => lot === name)),
      fragments: ([best]) => best.places.map(([number]) => content.fragments[number]),
      card: lotCard,
      perPage: 6,
    },
  }),
  joins: {
    name: "Joins",
    help: "The joins that hold the groups together, most likely first. A loop supports a join when a chain of other joins puts the two fragments in the same position. A join with no loop rests on its own seam alone: try it with the real pieces before you rely on it.",
    items: content.joins.map(unpackPair),
    fragments: ofPair,
    card: joinCard,
    perPage: 24,
  },
  suggestions: {
    name: "To try",
    help: "Possible joins that were not made, most likely first. Try them with the real pieces, and give your answers in “recon review” or with “recon decide”: the next assembly builds on them.",
    items: content.suggestions.map(unpackPair),
    fragments: ofPair,
    card: suggestionCard,
    perPage: 24,
  },
  singles: {
    name: "Not joined",
    help: "Fragments for which no join was certain enough.",
    items: content.fragments.filter((fragment) => members.get(fragment.group).length === 1),
    fragments: (fragment) => [fragment],
    card: singleCard,
    perPage: 24,
  },
};

const folded = (text) => text.normalize("NFC").toLowerCase();

function currentState() {
  const state = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (!Object.hasOwn(sections, state.tab)) state.tab = content.groups.length ? "groups" : "suggestions";
  return state;
}

function changeState(changes) {
  const entries = Object.entries({ ...currentState(), page: "", ...changes }).filter(([, value]) => value);
  location.replace(`#${new URLSearchParams(entries)}`);
}

function showTabs(state) {
  const tabs = Object.entries(sections).map(([tab, { name, items }]) => {
    const anchor = link(`${name} (${figure(items.length)})`, { tab, ...(state.find && { find: state.find }) });
    if (tab === state.tab) anchor.setAttribute("aria-current", "page");
    return anchor;
  });
  byId("tabs").replaceChildren(...tabs);
  byId("help").textContent = sections[state.tab].help;
  for (const [id, value] of [["search", state.find], ["group", state.group]]) {
    if (document.activeElement !== byId(id)) byId(id).value = value ?? "";
  }
  byId("loopless").checked = Boolean(state.loopless);
  byId("loopless-label").hidden = state.tab !== "joins";
}

function show() {
  const state = currentState();
  const section = sections[state.tab];
  const sought = folded(state.find ?? "").trim();
  const isFound = ({ id, inventory, source, context }) =>
    sought !== "" && [id, inventory, source, context].some((text) => text && folded(text).includes(sought));
  const items = section.items.filter(
    (item) =>
      (!sought || section.fragments(item).some(isFound)) &&
      (!state.group || section.fragments(item).some((fragment) => fragment.group === Number(state.group))) &&
      !(state.loopless && state.tab === "joins" && (item.inLoop || item.accepted)),
  );
  const pages = Math.ceil(items.length / section.perPage);
  const page = Math.max(1, Math.min(parseInt(state.page) || 1, pages));
  const first = (page - 1) * section.perPage;
  const shown = items.slice(first, first + section.perPage);

  showTabs(state);
  byId("cards").className = state.tab;
  byId("cards").replaceChildren(...shown.map((item) => section.card(item, isFound)));
  const range = `${figure(first + 1)} to ${figure(first + shown.length)} of ${figure(items.length)}`;
  byId("position").textContent = items.length ? range : "Nothing to show.";
  for (const [id, target] of [["previous", page - 1], ["next", page + 1]]) {
    Object.assign(byId(id), { hidden: pages < 2, disabled: target < 1 || target > pages });
    byId(id).onclick = () => {
      changeState({ page: target });
      byId("tabs").scrollIntoView();
    };
  }
}

function openViewer(title, svg) {
  byId("viewer-title").textContent = title;
  byId("stage").replaceChildren(svg);
  byId("zoom").value = 0;
  byId("viewer").showModal();
  zoom();
}

function zoom() {
  const stage = byId("stage");
  const x = (stage.scrollLeft + stage.clientWidth / 2) / stage.scrollWidth;
  const y = (stage.scrollTop + stage.clientHeight / 2) / stage.scrollHeight;
  const size = `${100 * 2 ** byId("zoom").value}%`;
  Object.assign(stage.firstChild.style, { width: size, height: size });
  stage.scrollTo(x * stage.scrollWidth - stage.clientWidth / 2, y * stage.scrollHeight - stage.clientHeight / 2);
}

byId("zoom").oninput = zoom;
byId("names").onchange = (event) => byId("stage").classList.toggle("plain", !event.target.checked);
byId("search").oninput = (event) => changeState({ find: event.target.value });
byId("group").oninput = (event) => changeState({ group: event.target.value });
byId("loopless").onchange = (event) => changeState({ loopless: event.target.checked ? "1" : "" });
byId("filters").onreset = () => changeState({ find: "", group: "", loopless: "" });
byId("filters").onsubmit = (event) => event.preventDefault();
addEventListener("hashchange", show);
show();
