// A canvas to pan and zoom with a mouse, a wheel or fingers. Handlers get points in world units.
import { button, el } from "./dom.js";
import { boxCentre, distance, middle } from "./geometry.js";

const TAP_SLOP = { touch: 10, pen: 6, mouse: 4 };

export class Stage {
  view = { x: 0, y: 0, scale: 1 }; // screen = world * scale + (x, y), in CSS pixels
  width = 0;
  height = 0;
  #pointers = new Map();
  #press = null;
  #frame = 0;
  #fitted = null;

  // paint(context); extent() gives the box for "Fit"; tap(point, event); grab(point) may give { move, end }.
  constructor(host, handlers) {
    this.host = host;
    this.handlers = handlers;
    this.canvas = el("canvas", {
      onpointerdown: (event) => this.#down(event),
      onpointermove: (event) => this.#move(event),
      onpointerup: (event) => this.#up(event),
      onpointercancel: (event) => this.#up(event),
      oncontextmenu: (event) => event.preventDefault(),
    });
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    host.prepend(this.canvas);
    host.append(
      el(
        "div.zoom",
        {},
        button("+", () => this.zoom(1.5), "", { "aria-label": "Zoom in" }),
        button("−", () => this.zoom(1 / 1.5), "", { "aria-label": "Zoom out" }),
        button("Fit", () => this.fit()),
      ),
    );
    new ResizeObserver(() => this.#resize()).observe(host);
  }

  get touched() {
    return this.#pointers.size > 0;
  }

  toWorld = ([x, y]) => [(x - this.view.x) / this.view.scale, (y - this.view.y) / this.view.scale];
  toScreen = ([x, y]) => [x * this.view.scale + this.view.x, y * this.view.scale + this.view.y];
  visible = () => [...this.toWorld([0, 0]), ...this.toWorld([this.width, this.height])];

  fit(box = this.handlers.extent()) {
    if (!box || !(box[2] > box[0])) return;
    this.#fitted = box; // fitted again on resizing, until the user moves the view
    if (!this.width) return;
    const scale = Math.min((this.width - 90) / (box[2] - box[0]), Math.max(60, this.height - 130) / (box[3] - box[1]));
    const [x, y] = boxCentre(box);
    this.view = { scale, x: this.width / 2 - x * scale, y: this.height / 2 + 5 - y * scale };
    this.redraw();
  }

  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const { view } = this;
    const scale = Math.min(400, Math.max(1e-3, view.scale * factor));
    this.view = { scale, x: x - ((x - view.x) * scale) / view.scale, y: y - ((y - view.y) * scale) / view.scale };
    this.pan(0, 0);
  }

  pan(right, down) {
    this.view = { ...this.view, x: this.view.x + right, y: this.view.y + down };
    this.#fitted = null;
    this.redraw();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (!this.host.offsetParent || !this.width) return;
      const context = this.canvas.getContext("2d");
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      context.clearRect(0, 0, this.width, this.height);
      this.handlers.paint(context);
    });
  }

  #resize() {
    if (!this.host.clientWidth) return;
    [this.width, this.height] = [this.host.clientWidth, this.host.clientHeight];
    this.canvas.width = Math.round(this.width * devicePixelRatio);
    this.canvas.height = Math.round(this.height * devicePixelRatio);
    if (this.#fitted) this.fit(this.#fitted);
    this.redraw();
  }

  #at(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    const speed = event.ctrlKey ? 0.01 : 0.002; // a touchpad's pinch comes as small steps with Ctrl
    this.zoom(Math.exp(-Math.max(-0.4, Math.min(0.4, pixels * speed))), this.#at(event));
  }

  #down(event) {
    document.activeElement?.blur();
    this.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, this.#at(event));
    this.#press?.gesture?.end(); // a second finger turns any drag into a pinch
    this.#press = this.#pointers.size === 1 && event.button === 0 ? { start: this.#at(event) } : null;
  }

  #move(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    const [now, press] = [this.#at(event), this.#press];
    if (press && !press.dragging) {
      if (distance(press.start, now) < (TAP_SLOP[event.pointerType] ?? 4)) return;
      press.dragging = true;
      press.gesture = this.handlers.grab?.(this.toWorld(press.start));
    }
    this.#pointers.set(event.pointerId, now);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (press?.gesture) {
      press.gesture.move(this.toWorld(now));
      this.redraw();
    } else if (other) {
      this.pan((now[0] - before[0]) / 2, (now[1] - before[1]) / 2);
      this.zoom((distance(now, other) || 1) / (distance(before, other) || 1), middle(now, other));
    } else this.pan(now[0] - before[0], now[1] - before[1]);
  }

  #up(event) {
    const press = this.#press;
    this.#pointers.delete(event.pointerId);
    this.#press = null;
    if (press?.dragging) press.gesture?.end();
    else if (press && event.type === "pointerup") this.handlers.tap?.(this.toWorld(press.start), event);
    this.redraw();
  }
}
