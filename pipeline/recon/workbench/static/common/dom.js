// Elements are built from text nodes and never from markup, so that a user's text stays text.

export const $ = (selector) => document.querySelector(selector);

const SVG_TAGS = new Set(["svg", "image", "polygon", "circle"]);
const present = (children) => children.flat(Infinity).filter((child) => child);

export function el(description, attributes = {}, ...children) {
  const [tag, ...classes] = description.split(".");
  const node = document.createElementNS(`http://www.w3.org/${SVG_TAGS.has(tag) ? "2000/svg" : "1999/xhtml"}`, tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (name === "disabled") node.disabled = value;
    else node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

export const fill = (node, ...children) => node.replaceChildren(...present(children));
export const block = (...children) => el("div", {}, children);
export const heading = (text) => el("h2", {}, text);
export const bullets = (lines) =>
  el(
    "ul",
    {},
    lines.map((line) => el("li", {}, line)),
  );
export const button = (label, onclick, style = "", attributes = {}) =>
  el(`button${style}`, { onclick, ...attributes }, label);
export const withKey = (label, key) => [label, el("kbd", {}, key)];

export const isOn = (toggle) => toggle.getAttribute("aria-pressed") === "true";
export const setOn = (toggle, on = !isOn(toggle)) => toggle.setAttribute("aria-pressed", on);

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export function percent(probability) {
  if (probability > 0.99) return ">99%";
  return probability < 0.01 ? "<1%" : `${Math.round(probability * 100)}%`;
}

let toastTimer;
export function toast(message, problem = false) {
  const node = $("#toast");
  node.textContent = message;
  node.className = problem ? "problem" : "";
  node.hidden = false;
  node.onclick = () => (node.hidden = true);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(node.onclick, problem ? 12000 : 3500);
}

// Browsers may refuse storage, and nothing kept there is precious.
export function recall(key, storage = "localStorage") {
  try {
    return JSON.parse(window[storage].getItem(`recon-1 ${key}`));
  } catch {
    return null;
  }
}

export function remember(key, value, storage = "localStorage") {
  try {
    window[storage].setItem(`recon-1 ${key}`, JSON.stringify(value));
  } catch (error) {
    console.warn(error);
  }
}
