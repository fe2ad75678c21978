// Tabs, filters and paging. The address holds the state, so that Back and bookmarks work.
import { figure, fragmentCard, otherNames } from "./cards.js";
import { content, isAlone } from "./content.js";
import { byId, element, inputById } from "./elements.js";
import { findFragments } from "./search.js";
import { sections } from "./sections.js";

/** @import { Found } from "./search.js" */
/** @import { Section } from "./sections.js" */
/** @typedef {{tab: string, find: string, group: string, loopless: string, page: string}} State */

const MOST_FOUND = 6;

// Made once, so that a tab keeps the keyboard's focus when it is chosen.
const tabs = Object.entries(sections).map(([tab, section]) => ({ tab, section, anchor: element("a", {}) }));
byId("tabs").append(...tabs.map(({ anchor }) => anchor));

/** @returns {State} */
function currentState() {
  const given = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const { tab = "", find = "", group = "", loopless = "", page = "" } = given;
  const firstTab = content.groups.length ? "groups" : "suggestions";
  return { tab: Object.hasOwn(sections, tab) ? tab : firstTab, find, group, loopless, page };
}

/** @param {Partial<State>} state */
const addressOf = (state) => `#${new URLSearchParams(Object.entries(state).filter(([, value]) => value))}`;

/** @param {Partial<State>} changes */
function changeState(changes) {
  location.replace(addressOf({ ...currentState(), page: "", ...changes }));
}

/** @param {Section} section @param {Found | null} found */
function itemsFound({ items }, found) {
  return found ? items.filter(({ fragments }) => fragments.some((fragment) => found.best.has(fragment))) : items;
}

/** @param {State} state @param {Found | null} found */
function showControls(state, found) {
  for (const { tab, section, anchor } of tabs) {
    anchor.textContent = `${section.name} (${figure(itemsFound(section, found).length)})`;
    anchor.href = addressOf({ tab, find: state.find });
    anchor.setAttribute("aria-current", tab === state.tab ? "page" : "false");
  }
  for (const [input, value] of /** @type {const} */ ([
    [inputById("search"), state.find],
    [inputById("group"), state.group],
  ])) {
    if (document.activeElement !== input) input.value = value;
  }
  inputById("loopless").checked = Boolean(state.loopless);
  byId("loopless-label").hidden = state.tab !== "joins";
}

/**
 * Above every tab: the fragment that has the very name, or where the tab is empty, whatever was found.
 * @param {State} state @param {Found | null} found @param {boolean} tabIsEmpty
 */
function showFound(state, found, tabIsEmpty) {
  const isListed = state.tab === "singles" && !tabIsEmpty;
  const sought = found && (found.isExact || tabIsEmpty) ? [...found.best] : [];
  const fragments = sought.filter((fragment) => !(isListed && isAlone(fragment)));
  byId("found").hidden = fragments.length === 0;
  byId("found").replaceChildren(...fragments.slice(0, MOST_FOUND).map(fragmentCard));
  byId("others").replaceChildren(...otherNames(found?.others ?? [], state.tab));
}

/** @param {Found | null} found */
function whyEmpty(found) {
  if (!found) return "Nothing to show.";
  return found.best.size
    ? "Nothing in this tab has what you seek."
    : "No fragment has that number, id, photo or context.";
}

/** @param {number} page @param {number} pages */
function showPager(page, pages) {
  for (const [id, target] of Object.entries({ previous: page - 1, next: page + 1 })) {
    Object.assign(byId(id), { hidden: pages < 2, disabled: target < 1 || target > pages });
    byId(id).onclick = () => {
      changeState({ page: String(target) });
      byId("cards").focus({ preventScroll: true });
      byId("tabs").scrollIntoView();
    };
  }
}

function show() {
  const state = currentState();
  const section = /** @type {Section} */ (sections[state.tab]);
  const found = findFragments(content.fragments, state.find);
  const items = itemsFound(section, found).filter(
    ({ fragments, unsupported }) =>
      (!state.group || fragments.some((fragment) => fragment.group === Number(state.group))) &&
      (!state.loopless || state.tab !== "joins" || unsupported),
  );
  const pages = Math.ceil(items.length / section.perPage);
  const page = Math.max(1, Math.min(Number.parseInt(state.page, 10) || 1, pages));
  const first = (page - 1) * section.perPage;
  const shown = items.slice(first, first + section.perPage);
  const focused = document.activeElement;

  showControls(state, found);
  showFound(state, found, items.length === 0);
  showPager(page, pages);
  byId("help").textContent = section.help;
  byId("cards").className = state.tab;
  byId("cards").replaceChildren(...shown.map((item) => item.card(found?.best ?? new Set())));
  const range = `${figure(first + 1)} to ${figure(first + shown.length)} of ${figure(items.length)}`;
  byId("position").textContent = items.length ? range : whyEmpty(found);
  if (!focused?.isConnected) byId("cards").focus(); // a link on a card was followed
}

byId("search").oninput = () => changeState({ find: inputById("search").value });
byId("group").oninput = () => changeState({ group: inputById("group").value });
byId("loopless").onchange = () => changeState({ loopless: inputById("loopless").checked ? "1" : "" });
byId("filters").onreset = () => changeState({ find: "", group: "", loopless: "" });
byId("filters").onsubmit = (event) => event.preventDefault();
addEventListener("hashchange", show);
show();
