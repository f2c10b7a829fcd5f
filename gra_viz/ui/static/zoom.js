// Zooming and panning. The browser moves the pixels that it already has, and asks the server for finer ones when
// the gesture rests. A window is [scale, x, y], as in scenes/zoom.py.

const REST_DELAY = 70;
const MEMORY = 3000; // How long the pictures of earlier windows may fill the margins of a gesture, in ms.
const DRAG_START = 5;
const WHOLE = [1, 0.5, 0.5];

function within([scale, x, y], most) {
  scale = clamp(scale, 1, most);
  const half = 0.5 / scale;
  return [scale, clamp(x, half, 1 - half), clamp(y, half, 1 - half)];
}

const sameWindow = (one, other) =>
  Math.abs(one[0] / other[0] - 1) < 2e-3 && [1, 2].every((axis) => Math.abs(one[axis] - other[axis]) < 2e-4);

// Bokeh paints into a canvas some shadow roots down.
function paintedCanvas(node) {
  if (node.matches?.("canvas.bk-layer")) return node;
  for (const child of [...(node.shadowRoot?.children ?? []), ...node.children]) {
    const found = paintedCanvas(child);
    if (found) return found;
  }
}

// The zoomable panes of one canvas.
class Lens {
  panes = [];
  snapshots = [];
  settled = true; // Bokeh has painted what `panes` describes.

  constructor(holder, zoomer) {
    Object.assign(this, { holder, zoomer });
    this.preview = Object.assign(document.createElement("canvas"), { className: "preview", hidden: true });
    this.buttons = Object.assign(document.createElement("div"), { className: "zoomer", hidden: true });
    const button = (label, name, key) =>
      Object.assign(document.createElement("button"), { type: "button", textContent: label, title: name, ariaLabel: name, onclick: () => this.key(key) });
    this.buttons.append(button("+", "Zoom in", "+"), button("−", "Zoom out", "-"));
    this.whole = Object.assign(button("Whole", "Show the whole picture", "0"), { className: "whole", hidden: true });
    holder.append(this.preview);
    holder.after(this.buttons, this.whole);
    this.listen();
  }

  update(panes) {
    const boxes = (each) => JSON.stringify(each.map((pane) => pane.box));
    if (boxes(panes) !== boxes(this.panes)) this.snapshots = [];
    Object.assign(this, { panes, settled: false });
    this.buttons.hidden = !panes.length;
    this.whole.hidden = !panes.some((pane) => pane.window[0] > 1);
    if (panes.length) {
      const [left, top, width] = this.frame(this.largest), { offsetLeft, offsetTop } = this.holder;
      Object.assign(this.whole.style, { left: `${offsetLeft + left + width}px`, top: `${offsetTop + top}px` });
    }
    this.holder.dataset.zoomed = panes.length ? !this.whole.hidden : "";
    requestAnimationFrame(() => requestAnimationFrame(() => {
      if (this.panes !== panes) return;
      this.settled = true;
      this.zoomer.settle();
    }));
  }

  get largest() {
    return this.panes.reduce((one, other) => (other.box[2] > one.box[2] ? other : one), this.panes[0]);
  }

  // A pane's frame as [left, top, width, height] in the holder.
  frame({ box: [x, y, width, height] }) {
    return [x, this.holder.clientHeight - y - height, width, height];
  }

  paneAt(x, y) {
    return this.panes.find((pane) => {
      const [left, top, width, height] = this.frame(pane);
      return x >= left && x <= left + width && y >= top && y <= top + height;
    });
  }

  // Magnify by `factor`, and bring the point of the drawing that is under `from` to `to`.
  move(pane, factor, from, to = from) {
    const [left, top, width, height] = this.frame(pane), [old, x, y] = this.zoomer.current(pane);
    const scale = clamp(old * factor, 1, pane.most);
    const along = (middle, axis, start, size) =>
      middle + ((from[axis] - start) / size - 0.5) / old - ((to[axis] - start) / size - 0.5) / scale;
    this.zoomer.want(pane.link, within([scale, along(x, 0, left, width), along(y, 1, top, height)], pane.most));
  }

  // True if the key zooms or pans.
  key(name, shifted = false) {
    const pane = this.largest;
    if (!pane) return false;
    const [left, top, width, height] = this.frame(pane), middle = [left + width / 2, top + height / 2];
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[name], way = shifted && ARROWS[name];
    if (factor !== undefined) this.move(pane, factor, middle);
    else if (way) this.move(pane, 1, middle, [middle[0] - (way[0] * width) / 4, middle[1] + (way[1] * height) / 4]);
    return factor !== undefined || Boolean(way);
  }

  listen() {
    const { holder } = this, fingers = new Map();
    const at = (event) => {
      const box = holder.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    const grip = () => {
      const [one, other = one] = fingers.values();
      return { middle: [0, 1].map((axis) => (one[axis] + other[axis]) / 2), span: Math.hypot(one[0] - other[0], one[1] - other[1]) };
    };
    let pane, dragged;
    holder.addEventListener("wheel", (event) => {
      const under = this.paneAt(...at(event));
      // When there is nothing left to zoom out of, the wheel scrolls the page.
      if (!under || (event.deltaY >= 0 && this.zoomer.current(under)[0] === 1 && !event.ctrlKey)) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 33 : 1) * (event.ctrlKey ? 4 : 1);
      this.move(under, 2 ** (-pixels / 250), at(event));
    }, { passive: false });
    holder.addEventListener("pointerdown", (event) => {
      if (!fingers.size) [pane, dragged] = [undefined, false];
      pane ??= this.paneAt(...at(event));
      if (event.button === 0) fingers.set(event.pointerId, at(event));
    });
    holder.addEventListener("pointermove", (event) => {
      const last = fingers.get(event.pointerId), now = at(event);
      if (!last || !pane || (!dragged && Math.hypot(now[0] - last[0], now[1] - last[1]) < DRAG_START)) return;
      dragged = true;
      holder.setPointerCapture(event.pointerId);
      const before = grip();
      fingers.set(event.pointerId, now);
      const after = grip();
      this.move(pane, before.span && after.span ? after.span / before.span : 1, before.middle, after.middle);
    });
    for (const name of ["pointerup", "pointercancel", "pointerleave"]) {
      holder.addEventListener(name, (event) => fingers.delete(event.pointerId));
    }
    holder.addEventListener("click", (event) => {
      if (dragged) event.stopImmediatePropagation();
      dragged = false;
    }, { capture: true });
  }

  // Copy what Bokeh has painted, unless that is already done.
  snapshot() {
    const painted = paintedCanvas(this.holder);
    if (!this.settled || !painted?.width || this.snapshots.some(({ panes }) => panes === this.panes)) return;
    const bitmap = new OffscreenCanvas(painted.width, painted.height);
    bitmap.getContext("2d").drawImage(painted, 0, 0);
    const coarsest = this.snapshots.toSorted((one, other) => one.panes[0].window[0] - other.panes[0].window[0]);
    this.snapshots = [...coarsest.slice(0, 2), { bitmap, panes: this.panes }];
  }

  draw() {
    const moved = this.panes.some((pane) => this.zoomer.wanted.has(pane.link));
    if (moved) this.snapshot();
    this.preview.hidden = !moved || !this.snapshots.length;
    if (this.preview.hidden) return;
    const context = freshContext(this.preview, this.holder.clientWidth, this.holder.clientHeight);
    context.fillStyle = getComputedStyle(this.holder).getPropertyValue("--card");
    context.imageSmoothingEnabled = false;
    this.panes.forEach((pane, index) => {
      const [left, top, width, height] = this.frame(pane), [scale, x, y] = this.zoomer.current(pane);
      context.save();
      context.beginPath();
      context.rect(left, top, width, height);
      context.clip();
      context.fill();
      for (const { bitmap, panes } of this.snapshots) {
        const [old, oldX, oldY] = panes[index].window, ratio = bitmap.width / this.holder.clientWidth;
        const across = (width * scale) / old, down = (height * scale) / old;
        context.drawImage(
          bitmap, left * ratio, top * ratio, width * ratio, height * ratio,
          left + width * (0.5 + (oldX - x) * scale) - across / 2, top + height * (0.5 + (oldY - y) * scale) - down / 2,
          across, down,
        );
      }
      context.restore();
    });
  }
}

// All the lenses of a sheet, and the windows that the visitor wants but the server has not yet drawn.
class Zoomer {
  lenses = new Map();
  wanted = new Map();

  constructor(send) {
    this.send = send;
  }

  update(holder, panes) {
    if (panes.length && !this.lenses.has(holder)) this.lenses.set(holder, new Lens(holder, this));
    this.lenses.get(holder)?.update(panes);
  }

  current(pane) {
    return within(this.wanted.get(pane.link) ?? pane.window, pane.most);
  }

  want(link, window) {
    this.wanted.set(link, window);
    this.redraw();
    for (const timer of [this.resting, this.forgetting]) clearTimeout(timer);
    this.resting = setTimeout(() => {
      this.resting = undefined;
      for (const [name, parts] of this.wanted) this.send(name, parts.map((part) => part.toFixed(5)).join());
      this.settle();
    }, REST_DELAY);
    this.forgetting = setTimeout(() => this.lenses.forEach((lens) => (lens.snapshots = lens.preview.hidden ? [] : lens.snapshots)), MEMORY);
  }

  // Hand each window that has been painted back to Bokeh.
  settle() {
    const lenses = [...this.lenses.values()];
    const drawn = (link) => lenses.every(({ settled, panes }) =>
      panes.every((pane) => pane.link !== link || (settled && sameWindow(pane.window, this.current(pane)))));
    if (!this.wanted.size) return;
    for (const link of this.wanted.keys()) if (!this.resting && drawn(link)) this.wanted.delete(link);
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.lenses.forEach((lens) => lens.draw());
    });
  }
}
