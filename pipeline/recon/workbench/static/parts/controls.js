// The controls and small blocks that views are made of.
import { h } from "../lib/dom.js";
import { changed, update } from "../state/app.js";

/** @type {(label: Content, onclick: (event: MouseEvent) => unknown, style?: string, more?: Properties) => Tag} */
export const button = (label, onclick, style = "", more = {}) =>
  h(`button${style}`, { type: "button", onclick, ...more }, label);

/** @type {(label: Content, isOn: boolean, onclick: () => unknown, more?: Properties) => Tag} */
export const toggle = (label, isOn, onclick, more = {}) =>
  button(label, onclick, "", { "aria-pressed": isOn, ...more });

/** To a view of the page. @type {(label: Content, view: string, style?: string, more?: Properties) => Tag} */
export const link = (label, view, style = "", more = {}) => h(`a${style}`, { href: hashOf(view), ...more }, label);

/** @type {(view: string) => string} */
export const hashOf = (view) => `#${view.split("/").map(encodeURIComponent).join("/")}`;

/** @type {(label: string, key: string) => Content} */
export const withKey = (label, key) => [label, h("kbd", { "aria-hidden": true }, key)];
/** @type {(text: Content) => Tag} */
export const heading = (text) => h("h2", {}, text);
/** @type {(...text: Content[]) => Tag} */
export const soft = (...text) => h("p.soft", {}, text);
/** @type {(lines: Content[]) => Tag} */
export const bullets = (lines) =>
  h(
    "ul",
    {},
    lines.map((line) => h("li", {}, line)),
  );
/** @type {(...children: Content[]) => Tag} */
export const row = (...children) => h("div.row", {}, children);
/** Buttons in two columns. @type {(...children: Content[]) => Tag} */
export const actions = (...children) => h("div.actions", {}, children);

/** @type {(title: string, ...children: Content[]) => Tag} */
export const empty = (title, ...children) => h("div.empty", {}, h("h2.title", {}, title), children);

/** While something is on its way, or could not be had. @type {(remote: { error: string }) => Tag} */
export const waitingFor = ({ error }) =>
  h("div.empty.waiting", {}, error ? h("p.doubt", {}, error) : soft("Reading the project…"));

/** @type {(label: string, value: string, onInput: (value: string) => unknown, more?: Properties) => Tag} */
export const field = (label, value, onInput, more = {}) =>
  h(
    "label.field",
    {},
    h("span", {}, label),
    h("input", { value, oninput: ({ target }) => onInput(target.value), ...more }),
  );

/** @type {(label: string, value: string, onInput: (value: string) => unknown, more?: Properties) => Tag} */
export const numberField = (label, value, onInput, more) =>
  field(label, value, onInput, { inputmode: "decimal", ...more });

/** @type {(label: Content, checked: boolean, onChange: (checked: boolean) => unknown, more?: Properties) => Tag} */
export const checkbox = (label, checked, onChange, more = {}) =>
  h(
    "label.tick",
    {},
    h("input", { type: "checkbox", checked, onchange: ({ target }) => onChange(target.checked), ...more }),
    h("span", {}, label),
  );

/** @type {<Value>(label: string, options: [Value, string][], value: Value, onChange: (value: Value) => unknown) => Tag} */
export const select = (label, options, value, onChange) =>
  h(
    "label.field",
    {},
    h("span", {}, label),
    h(
      "select",
      {
        value: String(options.findIndex(([one]) => one === value)),
        onchange: ({ target }) => onChange(options[Number(target.value)][0]),
      },
      options.map(([, text], index) => h("option", { value: String(index) }, text)),
    ),
  );

/** @type {(onSubmit: () => unknown, style: string, ...children: Content[]) => Tag} */
export function form(onSubmit, style, ...children) {
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return h(`form${style}`, { onsubmit }, children);
}

/** Of a form. @type {(label: Content, more?: Properties) => Tag} */
export const submit = (label, more = {}) => h("button.primary", { type: "submit", ...more }, label);

/** @type {(label: Content, onFiles: (files: File[]) => unknown, style?: string, more?: Properties) => Tag} */
export function filePicker(label, onFiles, style = "", more = {}) {
  /** @type {Properties["onchange"]} */
  const onchange = ({ target }) => {
    const files = [...(target.files ?? [])];
    target.value = ""; // so that the same file can be chosen again
    return files.length && onFiles(files);
  };
  return h(`label.button${style}`, {}, label, h("input.unseen", { type: "file", onchange, ...more }));
}

/** What is searched for in a list, and how much of it is shown. */
export class Listing {
  search = "";

  /** @param {number} pageSize */
  constructor(pageSize) {
    this.pageSize = pageSize;
    this.count = pageSize;
  }

  /** @param {string} label */
  searchBox(label) {
    /** @type {Properties["oninput"]} */
    const oninput = ({ target }) =>
      update(/** @type {Listing} */ (this), { search: target.value, count: this.pageSize });
    return h("input.search", { type: "search", placeholder: label, "aria-label": label, value: this.search, oninput });
  }

  /** @type {(hasMore: boolean, label?: string) => Content} */
  moreButton(hasMore, label = "Show more") {
    const showMore = () => {
      this.count += this.pageSize;
      changed();
    };
    return hasMore && h("p.more", {}, button(label, showMore));
  }

  /** @type {<Item>(items: Item[], style: string, show: (item: Item) => Content) => Content} */
  page(items, style, show) {
    const rest = items.length - this.count;
    return [h(style, {}, items.slice(0, this.count).map(show)), this.moreButton(rest > 0, `Show more (${rest} left)`)];
  }
}
