// Plays the fold: its slider, its clock, and the two energies beside it. scenes/fold_film.py describes the beats.
players.fold = (holder) => {
  const NOTCHES = 1000;
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const make = (className, ...children) => element("div", { className }, ...children);
  // Our own words, with the paper's H_c and J_AB set as subscripts.
  const notation = (text) => text.split(/_(AB|c)\b/).map((part, at) => (at % 2 ? element("sub", {}, part) : part));

  const canvas = element("canvas"), sites = element("canvas");
  const stage = make("fold-stage", canvas), words = element("p", { className: "fold-words" });
  const [whole, folded] = ["H", "H′ + H_c"].map((name) => {
    const on = element("span"), value = element("b"), bar = make("fold-bar");
    return { on, value, bar, row: make("fold-energy", element("span", {}, ...notation(name), on), value, bar) };
  });
  const terms = make("fold-terms"), inset = make("fold-sites", sites);
  const slider = element("input", { type: "range", min: 0, max: NOTCHES });
  const button = element("button", { type: "button" });
  const root = make("fold", make("fold-grid",
    stage,
    make("fold-notes", make("fold-energies", whole.row, folded.row, terms), words, inset),
    make("fold-controls", button, element("label", {}, "Fold", slider)),
  ));
  const leave = occupy(holder, root);

  let film, told, frame, time = 0, goal = 0;

  function fit(target, room) {
    const [columns, rows] = film.size, cell = Math.min(room.clientWidth / columns, room.clientHeight / rows);
    return cell > 0 && [freshContext(target, cell * columns, cell * rows), cell];
  }

  // H comes from the original bonds and H′ from the level's own, so that their agreement is a fact and no copy.
  function tell(now) {
    const [top] = film.tiers, tier = film.tiers[now.coarse], text = (energy) => energyText(top.model, energy);
    const energy = energyOf(top.model, now.spins), between = energyOf(tier.model, now.levels[now.coarse]);
    const { constant } = tier, { green, grey, purple } = film.colours;
    const ends = [0, energy, constant], high = Math.max(...ends), reach = high - Math.min(...ends) || 1;
    const piece = (from, to, colour) => element("i", {
      style: `left:${(100 * (high - Math.max(from, to))) / reach}%;width:${(100 * Math.abs(to - from)) / reach}%;background:${colour}`,
    });
    const spins = ({ radius: { length } }, noun) => `${length.toLocaleString("en")} ${noun}${length === 1 ? "" : "s"}`;
    whole.on.textContent = `, on ${spins(top, "spin")}`;
    folded.on.textContent = now.coarse ? `, on ${spins(tier, "block spin")}` : ", with no blocks";
    whole.value.textContent = text(energy);
    folded.value.textContent = text(between + constant);
    whole.bar.replaceChildren(piece(0, energy, green));
    folded.bar.replaceChildren(piece(0, constant, grey), piece(constant, constant + between, purple));
    terms.replaceChildren(...[`H_c = ${text(constant)}`, `H′ = ${text(between)}`].map((term) => element("span", {}, ...notation(term))));
    words.replaceChildren(...notation(now.beat.words));
    slider.ariaValueText = words.textContent;
    Object.assign(root.dataset, { beat: now.beat.name, energy, folded: between + constant });
    const room = fit(sites, inset);
    if (room) foldPainting.paintSites(...room, film, now);
  }

  function draw() {
    const now = foldPainting.instant(film, time), room = fit(canvas, stage);
    if (room) foldPainting.paint(...room, film, now);
    if (told !== now.levels) tell(now);
    told = now.levels;
    inset.style.opacity = now.beat.depth ? 1 : now.fold;
    slider.value = (NOTCHES * time) / film.ends.at(-1);
  }

  function rest() {
    cancelAnimationFrame(frame);
    frame = undefined;
    Object.assign(button, { textContent: "▶", ariaLabel: "Animate", title: "Animate" });
  }

  // With reduced motion it jumps, or if asked to play, it shows the end of each beat in turn.
  function go(to, seconds, playing = false) {
    rest();
    const from = time, began = performance.now();
    const advance = () => {
      const share = calm.matches && !playing ? 1 : Math.min(1, (performance.now() - began) / (1000 * seconds + 1e-9));
      time = from + (to - from) * share;
      if (calm.matches && playing) time = film.ends.find((end) => end >= time) ?? to;
      draw();
      if (share < 1) frame = requestAnimationFrame(advance);
      else rest();
    };
    goal = to;
    Object.assign(button, { textContent: "❚❚", ariaLabel: "Hold", title: "Hold" });
    advance();
  }

  button.onclick = () => {
    if (frame) return rest();
    if (time >= film.ends.at(-1) - 1e-6) time = 0;
    go(film.ends.at(-1), film.ends.at(-1) - time, true);
  };
  slider.oninput = () => {
    rest();
    time = (slider.value / NOTCHES) * film.ends.at(-1);
    draw();
  };
  slider.onkeydown = (event) => {
    const way = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key], from = frame ? goal : time;
    if (!way) return;
    event.preventDefault();
    go(way > 0 ? (film.ends.find((end) => end > from + 1e-6) ?? from) : (film.ends.findLast((end) => end < from - 1e-6) ?? 0), 0.7);
  };
  const observer = new ResizeObserver(() => {
    told = undefined;
    if (film) draw();
  });
  [stage, inset].forEach((room) => observer.observe(room));
  rest();

  return {
    show(motion) {
      let end = 0;
      const old = film, script = JSON.stringify([motion.beats, motion.tiers.map(({ constant }) => constant)]);
      film = { ...motion, script, ends: motion.beats.map(({ seconds }) => (end += seconds)) };
      const same = old?.script === script;
      // A new size or theme leaves the fold where the visitor has put it.
      if (same && old.until === motion.until) return draw();
      if (!same) time = motion.since;
      go(motion.until, motion.seconds || Math.min(Math.abs(motion.until - time), 0.6));
    },
    remove() {
      rest();
      observer.disconnect();
      leave();
    },
  };
};
