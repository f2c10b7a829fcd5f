// What a sheet does for its canvases: it reports their sizes and the pointer, and plays their motions.

const HOVER_DELAY = 70;

function listenToCanvases(root, send) {
  const canvases = [...root.querySelectorAll("[data-canvas]")];
  let resting, resizing, reported;
  const observer = new ResizeObserver(() => {
    clearTimeout(resizing);
    resizing = setTimeout(() => {
      const sizes = canvases.map((canvas) => [canvas.dataset.slot, [canvas.clientWidth, canvas.clientHeight]]);
      const report = { font: parseFloat(getComputedStyle(root).fontSize), sizes: Object.fromEntries(sizes) };
      if (JSON.stringify(report) !== reported) send("resize", report);
      reported = JSON.stringify(report);
    }, 30);
  });
  for (const canvas of canvases) {
    const place = (event) => {
      const box = canvas.getBoundingClientRect();
      return [canvas.dataset.slot, event.clientX - box.left, box.bottom - event.clientY];
    };
    const rest = (value) => {
      clearTimeout(resting);
      resting = setTimeout(() => send("hover", value), HOVER_DELAY);
    };
    observer.observe(canvas);
    if (canvas.dataset.canvas === "chart") continue;
    canvas.addEventListener("click", (event) => send("tap", place(event)));
    canvas.addEventListener("pointermove", (event) => event.pointerType === "mouse" && rest(place(event)));
    canvas.addEventListener("pointerleave", () => rest(null));
  }
  return observer;
}

// Gives each canvas whose picture has a motion a player, and keeps that player up to date.
function playMotions(root, model, send) {
  const playing = new Map();
  const update = () => {
    for (const canvas of root.querySelectorAll("[data-canvas]")) {
      const text = model.lively[canvas.dataset.slot], old = playing.get(canvas);
      if (old?.text === text) continue;
      const motion = text && JSON.parse(text, unpackArrays).motion;
      const kept = old?.name === motion?.player ? old?.player : void old?.player?.remove();
      const player = kept ?? (motion ? players[motion.player](canvas, send) : undefined);
      player?.show(motion);
      playing.set(canvas, { text, name: motion?.player, player });
    }
  };
  model.on("lively", update);
  update();
}
