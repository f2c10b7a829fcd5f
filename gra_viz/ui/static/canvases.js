// What a sheet does for its canvases: it reports their sizes, the pointer and the keys, and keeps their lenses and
// players up to date.

const HOVER_DELAY = 70;
const NARROW = 760;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function reportSizes(root, canvases, send) {
  let resizing, reported;
  const observer = new ResizeObserver(() => {
    clearTimeout(resizing);
    resizing = setTimeout(() => {
      const sizes = canvases.map((canvas) => [canvas.dataset.slot, [canvas.clientWidth, canvas.clientHeight]]);
      const font = parseFloat(getComputedStyle(root).fontSize);
      const report = { font, narrow: root.clientWidth <= NARROW, sizes: Object.fromEntries(sizes) };
      if (JSON.stringify(report) !== reported) send("resize", report);
      reported = JSON.stringify(report);
    }, 30);
  });
  canvases.forEach((canvas) => observer.observe(canvas));
  return observer;
}

function reportPointer(canvas, send) {
  let resting;
  const place = (event) => {
    const box = canvas.getBoundingClientRect();
    return [canvas.dataset.slot, event.clientX - box.left, box.bottom - event.clientY];
  };
  const rest = (value) => {
    clearTimeout(resting);
    resting = setTimeout(() => send("hover", value), HOVER_DELAY);
  };
  canvas.addEventListener("click", (event) => send("tap", place(event)));
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerType === "mouse") rest(event.buttons ? null : place(event));
  });
  for (const name of ["pointerleave", "blur"]) canvas.addEventListener(name, () => rest(null));
  canvas.addEventListener("focus", () => clearTimeout(resting));
}

// After a click the arrows go on stepping the run. After Tab they belong to the picture.
function reportKeys(canvas, send, lens, player) {
  let tabbed = false;
  canvas.tabIndex = 0;
  canvas.addEventListener("focus", () => (tabbed = canvas.matches(":focus-visible")));
  canvas.addEventListener("pointerdown", () => (tabbed = false));
  const used = ({ key, shiftKey }) => {
    if (lens()?.key(key, shiftKey)) return true;
    if (ARROWS[key] && shiftKey) return player()?.key?.(key);
    if (!tabbed || !(ARROWS[key] || key === "Enter")) return false;
    send("walk", [canvas.dataset.slot, ...(ARROWS[key] ?? [0, 0])]);
    return true;
  };
  canvas.addEventListener("keydown", (event) => {
    if (event.target === canvas && !(event.ctrlKey || event.metaKey || event.altKey) && used(event)) event.preventDefault();
  });
}

function listenToCanvases(root, model, send) {
  const canvases = [...root.querySelectorAll("[data-canvas]")];
  const zoomer = new Zoomer(send), shown = new Map();
  for (const canvas of canvases.filter(({ dataset }) => dataset.canvas !== "chart")) {
    reportPointer(canvas, send);
    reportKeys(canvas, send, () => zoomer.lenses.get(canvas), () => shown.get(canvas)?.player);
  }
  const update = () => {
    for (const canvas of canvases) {
      const text = model.lively[canvas.dataset.slot], old = shown.get(canvas) ?? {};
      if (old.text === text) continue;
      const { panes = [], motion } = text ? JSON.parse(text, unpackArrays) : {};
      let { player } = old;
      if (old.name !== motion?.player) {
        player?.remove();
        player = motion ? players[motion.player](canvas, send) : undefined;
      }
      shown.set(canvas, { text, name: motion?.player, player });
      player?.show(motion);
      zoomer.update(canvas, panes);
    }
  };
  model.on("lively", update);
  update();
  return reportSizes(root, canvases, send);
}
