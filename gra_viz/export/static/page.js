// The player of the offline page. recording.py describes the store that it reads.

const VERSION = 1;
const SPIN = 0, STAGE = 1, GENERATION = 3;
const PIXEL_COLUMNS = { paths: ["width"], markers: ["size", "width"] };

const element = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];

class Store {
  static async unpack(base64) {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return Object.assign(new Store(), { lines: (await new Response(stream).text()).trimEnd().split("\n") });
  }

  get(line) {
    return JSON.parse(this.lines.at(line));
  }

  column(line) {
    if (Array.isArray(line)) return line.map((each) => this.column(each));
    const value = this.get(line);
    if (Array.isArray(value)) return value;
    if (value.colours) return new (Bokeh.require("core/util/ndarray").Uint32NDArray)(value.colours, value.shape);
    const unit = value.tenths ? 10 : 1;
    return Float64Array.from(value.tenths ?? value.numbers, (number) => (number ?? NaN) / unit);
  }
}

// One of render.canvas's figures. A picture in pixels is scaled as a whole, and a chart fills its room.
class Canvas {
  static async embed(item, holder, store) {
    const [view] = await Bokeh.embed.embed_item(item, holder.appendChild(document.createElement("div")));
    return Object.assign(new Canvas(), { plot: view.model, holder, store, shown: {} });
  }

  show(picture) {
    const { plot, holder, store } = this;
    const [width, height, font] = picture.viewport;
    const across = holder.clientWidth, up = holder.clientHeight;
    if (!across || !up) return;
    const fit = Math.min(across / width, up / height);
    const scale = picture.axes ? Math.min(Math.max(fit, 0.85), 2.6, 0.6 + 0.4 * fit + innerHeight / 4000) : fit;
    for (const [part, line] of Object.entries(picture.sources)) {
      if (this.shown[part] === (this.shown[part] = `${line} ${scale}`)) continue;
      const data = Object.fromEntries(Object.entries(store.get(line)).map(([name, at]) => [name, store.column(at)]));
      for (const name of PIXEL_COLUMNS[part] ?? []) data[name] = data[name].map((pixels) => pixels * scale);
      if (part === "texts") data.size = data.size.map((size) => `${parseFloat(size) * scale}px`);
      if (part === "paths") data.dash = data.dash.map((dash) => dash.replace(/\d+/g, (n) => Math.ceil(n * scale)));
      plot.document.get_model_by_name(`${plot.name}.${part}`).data = data;
    }
    const centred = (size, room) => [(size - room / scale) / 2, (size + room / scale) / 2];
    const axes = picture.axes ?? ["", centred(width, across), "", centred(height, up)];
    [plot.x_range, plot.y_range].forEach((range, side) => {
      const [start, end] = axes[2 * side + 1];
      range.setv({ start, end });
    });
    plot.left[0]?.setv({ bounds: typeof axes[4] !== "number" ? "auto" : [axes[3][0], axes[4]] });
    [...plot.below, ...plot.left].forEach((axis, side) => axis.setv({
      visible: true,
      axis_label: axes[2 * side],
      axis_label_text_font_size: `${0.92 * font * scale}px`,
      major_label_text_font_size: `${0.85 * font * scale}px`,
    }));
  }
}

class Player {
  constructor(store, canvases) {
    const { start, frames } = store.get(-1);
    Object.assign(this, { store, canvases, frames, index: start, timer: null });
    this.stepBy(frames[start].rank === SPIN ? SPIN : STAGE);
  }

  // The slider has a notch for each stage, or for each step while stepping by spin.
  stepBy(rank) {
    this.rank = rank;
    all("[data-by]").forEach((button) => button.setAttribute("aria-pressed", button.dataset.by == rank));
    this.notches = [...this.frames.keys()].filter((index) => this.frames[index].rank >= Math.min(rank, STAGE));
    element("timeline").max = this.notches.length - 1;
    const ends = this.notches.flatMap((index, notch) => (this.frames[index].rank === GENERATION ? notch : []));
    element("generations").replaceChildren(...ends.map((notch) => new Option("", notch)));
    this.go(this.index);
  }

  move(direction) {
    const last = this.frames.length - 1;
    let index = this.index + direction;
    while (index > 0 && index < last && this.frames[index].rank < this.rank) index += direction;
    this.go(Math.min(Math.max(index, 0), last));
  }

  play(wanted) {
    clearTimeout(this.timer);
    const over = () => this.index === this.frames.length - 1;
    const wait = () => setTimeout(tick, 1000 / element("speed").value);
    const tick = () => {
      this.timer = wait();
      this.move(1);
      if (over()) this.play(false);
    };
    if (wanted && over()) this.go(0);
    this.timer = wanted ? wait() : null;
    element("play").textContent = wanted ? "Pause" : "Play";
    element("sentence").ariaLive = wanted ? "off" : "polite";
  }

  // A step that is overtaken before the next screen refresh is never drawn.
  go(index) {
    this.index = index;
    element("timeline").value = this.notches.findIndex((notch) => notch >= index);
    cancelAnimationFrame(this.drawing);
    this.drawing = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { store, index } = this;
    const { address, line } = this.frames[index];
    const frame = store.get(line);
    const pictures = { ...store.get(frame.pictures), search: frame.search, gain: frame.gain };
    for (const [name, html] of Object.entries(store.get(frame.parts))) {
      document.querySelector(`[data-part=${name}]`).innerHTML = html;
    }
    element("sentence").textContent = frame.sentence;
    element("address").textContent = document.documentElement.dataset.step = address;
    element("status").textContent = index === this.frames.length - 1 ? "The run is over." : "";
    element("timeline").ariaValueText = document.querySelector("[data-part=where]").textContent;
    for (const card of all("[data-card]")) {
      const { title, caption, legend } = store.get(pictures[card.dataset.card]);
      card.querySelector("h2").textContent = title;
      card.classList.toggle("concerned", card.dataset.card === frame.concern);
      Object.assign(card.querySelector(".caption"), { textContent: caption, title: caption });
      card.querySelector(".legend").innerHTML = store.get(legend);
    }
    for (const [name, canvas] of Object.entries(this.canvases)) canvas.show(store.get(pictures[name]));
  }
}

function listen(player) {
  const paused = (action) => () => {
    player.play(false);
    action();
  };
  const hurry = (notches) => () => {
    const speed = element("speed");
    speed.selectedIndex = Math.min(Math.max(speed.selectedIndex + notches, 0), speed.length - 1);
  };
  const keys = {
    ArrowLeft: (element("back").onclick = paused(() => player.move(-1))),
    ArrowRight: (element("step").onclick = paused(() => player.move(1))),
    " ": (element("play").onclick = () => player.play(!player.timer)),
    Home: paused(() => player.go(0)),
    End: paused(() => player.go(player.frames.length - 1)),
    "+": hurry(1),
    "=": hurry(1),
    "-": hurry(-1),
  };
  all("[data-by]").forEach((button, rank) => (keys[rank + 1] = button.onclick = () => player.stepBy(rank)));
  element("timeline").oninput = paused(() => player.go(player.notches[element("timeline").value]));
  for (const button of all("[data-enlarge]")) {
    button.onclick = () => button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") !== "true");
  }
  // After a click, space plays. A button that was reached by keyboard keeps space for itself.
  addEventListener("click", ({ target, detail }) => detail && target.closest("button")?.blur());
  addEventListener("keydown", (event) => {
    const taken = event.key === " " && event.target.matches("button, select");
    if (taken || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  });
  const observer = new ResizeObserver(() => player.go(player.index));
  all("[data-canvas]").forEach((holder) => observer.observe(holder));
}

try {
  const run = JSON.parse(element("run").textContent);
  if (run.version !== VERSION) throw new Error(`its data have version ${run.version}, not ${VERSION}`);
  const store = await Store.unpack(run.store);
  const canvases = {};
  for (const holder of all("[data-canvas]")) {
    canvases[holder.dataset.canvas] = await Canvas.embed(run.figures[holder.dataset.canvas], holder, store);
  }
  listen(new Player(store, canvases));
} catch (error) {
  element("sentence").textContent = `This page cannot be played: ${error.message}`;
  throw error;
}
