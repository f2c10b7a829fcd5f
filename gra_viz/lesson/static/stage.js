// A stop's picture, with its caption, its legend and its own controls. lesson/plates.py makes the data.
function lessonStage() {
  const holder = element("div", { className: "stop-picture", role: "img" });
  const caption = element("p", { className: "stop-caption" }), legend = element("div", { className: "legend" });
  const controls = element("div", { className: "stop-controls" });
  const figure = element("div", { className: "stop-figure" }, caption, holder, legend, controls);
  const MOST_BUTTONS = 3, NARROW = 560;
  let page, plate, player, playing, drawn, slider, label;

  function draw() {
    if (!plate || !figure.clientWidth) return;
    const tall = plate.tall && figure.clientWidth < NARROW, shape = tall ? plate.tall : plate.wide;
    figure.dataset.kind = shape.player !== "picture" ? "motion" : tall ? "tall" : "wide";
    if (drawn?.shape !== shape) {
      caption.innerHTML = shape.caption;
      legend.innerHTML = shape.legend;
      holder.ariaLabel = [plate.label, caption.textContent].filter(Boolean).join(": ") || "The stop’s picture";
    }
    const style = getComputedStyle(holder), colour = (name) => style.getPropertyValue(name).trim();
    const look = {
      box: [0, 0, holder.clientWidth, holder.clientHeight],
      font: parseFloat(style.fontSize), ink: colour("--ink"), page: colour("--card"),
    };
    if (drawn?.shape === shape && drawn.look === JSON.stringify(look)) return;
    drawn = { shape, look: JSON.stringify(look) };
    // A player lives on from the question to the answer, so that what the learner did stays.
    if (playing !== shape.player) {
      player?.remove();
      player = players[(playing = shape.player)](holder, () => {});
    }
    const data = Object.entries(shape.data).map(([key, place]) => [key, page.shared[place]]);
    player.show({ player: playing, ...look, ...Object.fromEntries(data) });
  }
  const observer = new ResizeObserver(() => requestAnimationFrame(draw));
  observer.observe(holder);

  return {
    figure,
    draw,
    // `choose` is told which plate the learner asks for. Without a page, the stage is emptied.
    open(next, choose) {
      player?.remove();
      player = playing = drawn = plate = slider = undefined;
      for (const part of [caption, legend, controls]) part.replaceChildren();
      holder.ariaLabel = "No picture";
      const { plates = [], slider: name } = (page = next) ?? {};
      if (plates.length < 2) return;
      if (name || plates.length > MOST_BUTTONS) {
        slider = element("input", { type: "range", min: 0, max: plates.length - 1, value: 0 });
        slider.oninput = () => choose(slider.valueAsNumber);
        label = element("span", { className: "stop-value", ariaHidden: true });
        controls.append(element("label", {}, name || "Picture", slider), label);
      } else {
        controls.append(...plates.map(({ label }, n) => element("button", { type: "button", onclick: () => choose(n) }, label)));
      }
      const longest = Math.max(...plates.map(({ label }) => label.length));
      controls.classList.toggle("wordy", longest > 14);
      controls.style.setProperty("--longest", `${Math.max(longest, 6) + 1}ch`);
    },
    show(number, lit) {
      plate = (lit && page.revealed) || page.plates[number];
      // The answer's picture takes the place of the plate that has its label, if there is one.
      const place = plate === page.revealed ? page.plates.findIndex(({ label }) => label === plate.label) : number;
      controls.querySelectorAll("button").forEach((button, n) => (button.ariaPressed = n === place));
      if (slider) {
        label.textContent = place < 0 ? "answer" : plate.label;
        Object.assign(slider, { value: place < 0 ? number : place, ariaValueText: label.textContent });
      }
      draw();
    },
    remove() {
      observer.disconnect();
      player?.remove();
    },
  };
}
