// A canvas to pan and zoom with a mouse, a wheel, fingers or the keyboard. Handlers get points in world units.
import { h } from "../lib/dom.js";
import { between, boxCentre, distance } from "../lib/geometry.js";

/** @type {Record<string, number>} CSS pixels */
const TAP_SLOP = { touch: 10, pen: 6, mouse: 4 };
/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const [KEY_STEP, FINE_KEY_STEP] = [24, 3]; // CSS pixels
const KEYS_HELP = "Arrows move the cross, with Shift finely. Enter taps there. Space takes hold, and lets go.";

/**
 * @typedef {object} Handlers
 * @property {(pen: Pen) => void} paint
 * @property {() => Box | null} extent what "Fit" shows
 * @property {(point: Point, isAdding: boolean) => unknown} [tap]
 * @property {(point: Point) => Gesture | null} [grab] null, to pan
 */

export class Stage {
  /** @type {Camera} */
  camera = { x: 0, y: 0, scale: 1 };
  width = 0;
  height = 0;
  canvas = document.createElement("canvas");
  /** @type {Map<number, Point>} */
  #pointers = new Map();
  /** @type {{ start: Point, isDragging?: boolean, gesture?: Gesture | null } | null} */
  #press = null;
  /** @type {Gesture | null} that the keyboard has taken hold of */
  #held = null;
  #frame = 0;
  /** @type {Box | null} fitted again on resizing, until the user moves the view */
  #fitted = null;

  /**
   * @param {string} label for those who cannot see it
   * @param {Handlers} handlers
   */
  constructor(label, handlers) {
    this.handlers = handlers;
    const { canvas } = this;
    canvas.tabIndex = 0;
    canvas.setAttribute("role", "application");
    canvas.setAttribute("aria-label", `${label}. ${KEYS_HELP}`);
    canvas.onpointerdown = (event) => this.#down(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#up(event);
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onkeydown = (event) => this.#key(event);
    canvas.onfocus = () => canvas.classList.toggle("by-keys", canvas.matches(":focus-visible"));
    canvas.onblur = () => this.#letGo();
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => this.#resize()).observe(canvas);
  }

  /** @param {{ tools?: Content, hint?: string, isPointing?: boolean }} around */
  render({ tools, hint, isPointing }) {
    this.redraw();
    /** @type {(label: string, text: string, onclick: () => void) => Tag} */
    const zoomButton = (label, text, onclick) => h("button", { "aria-label": label, title: label, onclick }, text);
    return [
      tools && h("div.tools", {}, tools),
      h(
        `div.stage${isPointing ? ".pointing" : ""}`,
        {},
        this.canvas,
        h("span.cross"),
        h("p.hint.for-keys", {}, KEYS_HELP),
        hint && h("p.hint", {}, hint),
        h(
          "div.zoom",
          {},
          zoomButton("Zoom in", "+", () => this.zoom(1.5)),
          zoomButton("Zoom out", "−", () => this.zoom(1 / 1.5)),
          zoomButton("Fit in the window", "Fit", () => this.fit()),
        ),
      ),
    ];
  }

  get isTouched() {
    return this.#pointers.size > 0;
  }

  /** @type {(point: Point) => Point} */
  toWorld = ([x, y]) => [(x - this.camera.x) / this.camera.scale, (y - this.camera.y) / this.camera.scale];
  /** @type {(point: Point) => Point} */
  toScreen = ([x, y]) => [x * this.camera.scale + this.camera.x, y * this.camera.scale + this.camera.y];
  /** @type {() => Box} */
  visible = () => [...this.toWorld([0, 0]), ...this.toWorld([this.width, this.height])];

  fit(box = this.handlers.extent()) {
    if (!box || !(box[2] > box[0])) return;
    this.#fitted = box;
    if (!this.width) return;
    const margin = Math.min(110, 0.2 * Math.min(this.width, this.height));
    const scale = Math.min((this.width - margin) / (box[2] - box[0]), (this.height - margin) / (box[3] - box[1]));
    const [x, y] = boxCentre(box);
    this.camera = { scale, x: this.width / 2 - x * scale, y: this.height / 2 - margin / 10 - y * scale };
    this.redraw();
  }

  /** @type {(factor: number, about?: Point) => void} */
  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const { camera } = this;
    const scale = Math.min(400, Math.max(1e-3, camera.scale * factor));
    const grown = scale / camera.scale;
    this.camera = { scale, x: x - (x - camera.x) * grown, y: y - (y - camera.y) * grown };
    this.pan(0, 0);
  }

  /** @type {(right: number, down: number) => void} */
  pan(right, down) {
    this.camera = { ...this.camera, x: this.camera.x + right, y: this.camera.y + down };
    this.#fitted = null;
    this.redraw();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#paint();
    });
  }

  #paint() {
    const pen = this.canvas.getContext("2d");
    if (!pen || !this.canvas.isConnected || !this.width) return;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.width, this.height);
    this.handlers.paint(pen);
  }

  #resize() {
    if (!this.canvas.clientWidth) return;
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.canvas.width = Math.round(this.width * devicePixelRatio);
    this.canvas.height = Math.round(this.height * devicePixelRatio);
    if (this.#fitted) this.fit(this.#fitted);
    this.#paint(); // at once, since resizing has cleared it
  }

  /** @type {(event: MouseEvent) => Point} */
  #at(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    const speed = event.ctrlKey ? 0.01 : 0.002; // a touchpad's pinch comes as small steps with Ctrl
    this.zoom(Math.exp(-Math.max(-0.4, Math.min(0.4, pixels * speed))), this.#at(event));
  }

  /** The cross stays in the middle, and the picture moves under it. @param {KeyboardEvent} event */
  #key(event) {
    const cross = () => this.toWorld([this.width / 2, this.height / 2]);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) {
      const [[x, y], step] = [ARROWS[event.key], event.shiftKey ? FINE_KEY_STEP : KEY_STEP];
      this.canvas.classList.add("by-keys");
      this.pan(-x * step, -y * step);
      this.#held?.move(cross());
    } else if (!["Enter", " "].includes(event.key) || !this.canvas.classList.contains("by-keys")) return;
    else if (this.#held) this.#letGo();
    else if (event.key === "Enter") this.handlers.tap?.(cross(), event.shiftKey);
    else this.#held = this.handlers.grab?.(cross()) ?? null;
    event.preventDefault();
  }

  #letGo() {
    this.#held?.end();
    this.#held = null;
  }

  /** @param {PointerEvent} event */
  #down(event) {
    this.canvas.classList.remove("by-keys");
    this.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, this.#at(event));
    this.#press?.gesture?.end(true); // a second finger turns any drag into a pinch
    this.#press = this.#pointers.size === 1 && event.button === 0 ? { start: this.#at(event) } : null;
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    const [now, press] = [this.#at(event), this.#press];
    if (press && !press.isDragging) {
      if (distance(press.start, now) < (TAP_SLOP[event.pointerType] ?? TAP_SLOP.mouse)) return;
      press.isDragging = true;
      press.gesture = this.handlers.grab?.(this.toWorld(press.start));
    }
    this.#pointers.set(event.pointerId, now);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (press?.gesture) {
      press.gesture.move(this.toWorld(now));
      this.redraw();
    } else if (other) {
      this.pan((now[0] - before[0]) / 2, (now[1] - before[1]) / 2);
      this.zoom((distance(now, other) || 1) / (distance(before, other) || 1), between(now, other));
    } else this.pan(now[0] - before[0], now[1] - before[1]);
  }

  /** @param {PointerEvent} event */
  #up(event) {
    const press = this.#press;
    this.#pointers.delete(event.pointerId);
    this.#press = null;
    if (press?.isDragging) press.gesture?.end(event.type !== "pointerup");
    else if (press && event.type === "pointerup") this.handlers.tap?.(this.toWorld(press.start), event.shiftKey);
    this.redraw();
  }
}
