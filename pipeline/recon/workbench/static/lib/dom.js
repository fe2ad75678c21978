// Views describe their elements with `h`, and `render` changes the page to match. Elements that stay are kept, with
// their focus and whatever was typed into them. Nothing is built from markup, so a user's text stays text.

const SVG_TAGS = new Set(["svg", "image", "polygon", "circle", "path"]);
const LIVE_PROPERTIES = new Set(["value", "checked"]);

/** @typedef {{ node: Node, description: string, properties: Properties }} Shown */
/** @type {WeakMap<Node, Map<string, Shown>>} */
const shownIn = new WeakMap();

/**
 * `description` is a tag's name with any classes, as in "p.soft".
 * @type {(description: string, properties?: Properties, ...children: Content[]) => Tag}
 */
export const h = (description, properties = {}, ...children) => ({ description, properties, children });

/** @type {(parent: Element, content: Content) => void} */
export function render(parent, content) {
  /** @type {(() => void)[]} */
  const afterwards = [];
  patchChildren(parent, [content], afterwards);
  // From the last to the first, since the pictures that are asked for last are fetched first.
  for (const call of afterwards.reverse()) call();
}

/**
 * A child is known by its key, or else by its place among the nested lists, so hiding one moves no other.
 * @type {(content: Content, place: string) => [string, Tag | Node | string][]}
 */
function flatten(content, place) {
  if (Array.isArray(content)) return content.flatMap((child, index) => flatten(child, `${place}.${index}`));
  if (!content && content !== 0) return [];
  if (typeof content !== "object") return [[place, String(content)]];
  const key = content instanceof Node ? undefined : content.properties.key;
  return [[key === undefined ? place : `${place.replace(/\d+$/, "")} ${key}`, content]];
}

/** @type {(parent: Element, children: Content[], afterwards: (() => void)[]) => void} */
function patchChildren(parent, children, afterwards) {
  const before = shownIn.get(parent) ?? new Map();
  const now = new Map(flatten(children, "").map(([key, child]) => [key, patch(before.get(key), child, afterwards)]));
  const kept = new Set([...now.values()].map(({ node }) => node));
  for (const node of [...parent.childNodes]) if (!kept.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of kept) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
  shownIn.set(parent, now);
}

/** @type {(before: Shown | undefined, child: Tag | Node | string, afterwards: (() => void)[]) => Shown} */
function patch(before, child, afterwards) {
  if (child instanceof Node) return { node: child, description: "#node", properties: {} };
  if (typeof child === "string") {
    const node = before?.description === "#text" ? before.node : document.createTextNode(child);
    if (node.nodeValue !== child) node.nodeValue = child;
    return { node, description: "#text", properties: {} };
  }
  const [tag, ...classes] = child.description.split(".");
  const kept = before?.description === tag ? before : null;
  const space = `http://www.w3.org/${SVG_TAGS.has(tag) ? "2000/svg" : "1999/xhtml"}`;
  const node = /** @type {Element} */ (kept?.node ?? document.createElementNS(space, tag));
  /** @type {Properties} */
  const properties = { ...child.properties, class: classes.join(" ") || null };
  patchChildren(node, child.children, afterwards); // first, since a select's value needs its options
  const former = kept?.properties ?? {};
  for (const name of Object.keys({ ...former, ...properties })) {
    const isTick = name === "checked"; // a tick follows the state even where the state has refused a click
    if (properties[name] !== former[name] || isTick) setProperty(node, name, properties[name]);
  }
  if (properties.ref) afterwards.push(() => properties.ref?.(/** @type {never} */ (node)));
  return { node, description: tag, properties };
}

/** @type {(node: Element, name: string, value: unknown) => void} */
function setProperty(node, name, value) {
  if (name === "key" || name === "ref") return;
  if (name.startsWith("on")) Reflect.set(node, name, value ?? null);
  else if (LIVE_PROPERTIES.has(name)) {
    if (Reflect.get(node, name) !== value) Reflect.set(node, name, value ?? "");
  } else if (value === null || value === undefined || (value === false && !name.startsWith("aria-")))
    node.removeAttribute(name);
  else node.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : String(value));
}
