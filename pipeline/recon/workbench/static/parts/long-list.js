// A list of which only the rows in sight are drawn, so that ten thousand scroll as smoothly as ten.
import { h } from "../lib/dom.js";
import { changed } from "../state/app.js";

const SPARE_ROWS = 2; // above and below, so that the keyboard can go on to the next

export class LongList {
  #size = { width: 900, height: 600 };
  #top = 0;
  #order = "";
  /** @type {HTMLElement | null} */
  #scroller = null;
  #observer = new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width) return;
    this.#size = contentRect;
    changed();
  });

  /** @type {(itemWidth: number) => number} */
  fitting = (itemWidth) => Math.max(1, Math.floor(this.#size.width / itemWidth));

  /**
   * @template Item
   * @param {Item[]} items
   * @param {{ label: string, rowHeight: number, across: number, order: string }} shape another `order` starts at the top
   * @param {(shown: Item[], first: number) => Content} draw
   */
  render(items, { label, rowHeight, across, order }, draw) {
    const [rows, inSight] = [
      Math.ceil(items.length / across),
      Math.ceil(this.#size.height / rowHeight) + 2 * SPARE_ROWS,
    ];
    const isNewOrder = order !== this.#order;
    if (isNewOrder) [this.#top, this.#order] = [0, order];
    const firstRow = () => Math.max(0, Math.min(Math.floor(this.#top / rowHeight) - SPARE_ROWS, rows - inSight));
    const first = firstRow();

    /** The page's policy allows no style attribute. @param {HTMLElement} scroller */
    const measure = (scroller) => {
      const { style } = scroller;
      style.setProperty("--row", `${rowHeight}px`);
      style.setProperty("--across", String(across));
      style.setProperty("--above", `${first * rowHeight}px`);
      style.setProperty("--below", `${Math.max(0, rows - first - inSight) * rowHeight}px`);
      if (scroller !== this.#scroller || isNewOrder) scroller.scrollTop = this.#top;
      if (scroller === this.#scroller) return;
      this.#observer.disconnect();
      this.#observer.observe(scroller);
      this.#scroller = scroller;
    };
    const onscroll = () => {
      this.#top = this.#scroller?.scrollTop ?? 0;
      if (firstRow() !== first) changed();
    };
    const shown = items.slice(first * across, (first + inSight) * across);
    return h(
      "div.long-list",
      { ref: measure, onscroll, role: "region", "aria-label": label, tabindex: 0 },
      h("div", {}, draw(shown, first * across)),
    );
  }
}
