// Spins and blocks to flip by hand, for scenes/hands.py. This file has the controls and the words. The files named
// hands_*.js add the rest to `players.hands`: the `Game`, the `Board` that draws it, and `drawScale`.
players.hands = (holder) => {
  const { Game, Board, drawScale } = players.hands;
  const FLIP_MS = 240, KEPT_GAMES = 8;
  const WAYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const games = new Map();
  let motion, game, mode = 0, pointed = -1, pointedOn, cursor = -1, frame = 0;

  const part = (name, ...children) => element("div", { className: `hands-${name}` }, ...children);
  const button = (text, onclick) => element("button", { type: "button", onclick }, text);
  const bold = (text) => element("b", {}, text), constant = () => ["H", element("sub", {}, "c")];
  const roomy = (...words) => element("span", { className: "hands-roomy" }, ...words);
  const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
  const text = (energy) => energyText(motion.model, energy);
  const signed = (change) => (Math.abs(change) <= motion.noise ? "0" : `${change > 0 ? "+" : "−"}${text(Math.abs(change))}`);
  const trend = (change) => (change < -motion.noise ? "lower" : change > motion.noise ? "higher" : "level");
  const noun = () => (game.blocks ? "block" : "spin");

  const lattice = new Board(false), graph = new Board(true), boards = () => (game.blocks ? [lattice, graph] : [lattice]);
  const sums = [part("sum hands-of-sites"), part("sum hands-of-blocks")];
  const status = part("status"), legend = part("legend"), voice = part("voice"), ruler = element("canvas");
  const scale = part("scale", ruler);
  const undo = button("Undo", () => play(game.undo(), "Undone.")), reset = button("Reset", () => play(game.reset(), "Reset."));
  const swap = button("", () => {
    mode = 1 - mode;
    show(motion);
    voice.textContent = `Flipping ${noun()}s. Energy ${text(game.energy)}.`;
  });
  const layout = part(
    "layout", sums[0], lattice.element, sums[1], graph.element, status, scale, part("buttons", undo, reset, swap), legend,
  );
  const root = element("div", { className: "hands" }, layout, voice);
  voice.setAttribute("aria-live", "polite");
  scale.setAttribute("role", "img");
  lattice.element.tabIndex = 0;
  lattice.element.setAttribute("role", "application");
  const leave = occupy(holder, root);

  function writeSums() {
    const change = () => (game.change === null ? "" : element(
      "span", { className: `hands-change hands-${trend(game.change)}`, title: "The change that the last move made" },
      signed(game.change),
    ));
    const total = (name, energy) => part("total", element("span", {}, ...name, " = ", bold(text(energy))), change());
    if (!game.blocks) {
      const bonds = count(motion.model.coupling.length, "bond");
      return sums[0].replaceChildren(total(["Energy H"], game.energy), part("terms", `${game.unsatisfied.toLocaleString("en")} of ${bonds} unsatisfied`));
    }
    const { blocks, blockEnergy } = game;
    const term = (energy, ...words) => element("span", {}, bold(text(energy)), " ", element("span", {}, ...words));
    const fields = game.hasFields ? ", and fields" : "", offset = motion.model.offset ? " and the offset" : "";
    sums[0].replaceChildren(total(["H"], game.energy), part("terms", roomy(`on ${count(game.spins.length, "spin")}`)));
    sums[1].replaceChildren(total(["H′ + ", ...constant()], blockEnergy + blocks.constant), part(
      "terms",
      term(blockEnergy, "H′, between", roomy(` ${count(blocks.sizes.length, "block")}`), fields),
      term(blocks.constant, ...constant(), ", inside", roomy(" them"), offset),
    ));
  }

  // How the learner stands: praise for the hardest score that was passed by hand, then what is left to do.
  function verdict() {
    const { scores, noise } = motion, lowest = scores.at(-1)?.[1] ?? -Infinity;
    const done = game.energy <= lowest + noise;
    const rank = (energy, score) => (energy <= score + noise) + (energy < score - noise);
    const passed = scores.findLast(([, score]) => rank(game.energy, score) > rank(game.opening, score));
    const word = passed && (game.energy < passed[1] - noise ? "beaten" : done ? "reached" : "matched");
    const praise = passed && !game.helped ? `${passed[0]}: ${word}!` : "";
    const perfect = !game.unsatisfied && motion.model.fields.every((field, site) => field * game.spins[site] >= 0);
    const flip = game.blocks ? "block flip" : "flip", stuck = !game.helpful && !done && !perfect;
    let rest = perfect ? "Every bond is satisfied." : `No single ${flip} lowers the energy.`;
    if (game.helpful) rest = `${count(game.helpful, flip)} would lower the energy.`;
    if (!game.moves.length) {
      const verb = matchMedia("(pointer: coarse)").matches ? "Tap" : "Click";
      const invitation = `${verb} ${game.blocks ? "a block to flip all its spins" : "a spin to flip it"}.`;
      rest = stuck ? `No single ${flip} helps. ${verb} a ${noun()} to try.` : invitation;
    }
    return { praise, stuck: stuck ? "Stuck." : "", rest };
  }

  function writeLegend() {
    const key = (look, words) => element("span", {}, element("i", { className: `hands-key-${look}` }), words);
    const { bonds, inner, wishes, stubs, notes } = lattice.drawn, both = ["all", "pointed"].includes(bonds) || Boolean(game.blocks);
    legend.replaceChildren(...[
      both && key("satisfied", "satisfied"),
      (both || bonds) && key(both ? "unsatisfied" : "broken", "unsatisfied"),
      both && lattice.varied && !game.blocks && roomy("wider: stronger"),
      game.blocks && key(inner ? "inside" : "none", "inside a block: never changes"),
      wishes && "= wants the same, ≠ the opposite",
      boards().some(({ drawn }) => drawn.fields) && "▲ a field’s pull (hollow: opposed)",
      stubs && roomy(`stubs ${motion.sites.note ? "go on elsewhere" : "wrap round"}`),
      lattice.cell < Board.LEAST.arrows && !game.blocks && "light +1, dark −1",
      ...notes,
    ].filter(Boolean).map((entry) => (entry.nodeType ? entry : element("span", {}, entry))));
  }

  function write() {
    const { praise, stuck, rest } = verdict();
    writeSums();
    status.replaceChildren(
      element("b", { className: "hands-praise" }, praise), " ", element("b", { className: "hands-stuck" }, stuck), " ", rest,
    );
    undo.setAttribute("aria-disabled", !game.moves.length);
    reset.setAttribute("aria-disabled", !game.differing(game.first).length);
    const marks = [...motion.scores, ["You", game.energy]];
    scale.setAttribute("aria-label", marks.map(([label, energy]) => `${label} ${text(energy)}`).join(", "));
  }

  function point() {
    const change = game.changes[pointed];
    for (const board of boards()) {
      const name = game.blocks ? ` ${game.blocks.names[pointed]}` : "";
      board.point(pointed, pointed >= 0 && board === pointedOn && { text: `flip${name}: ${signed(change)}`, trend: trend(change) });
    }
  }

  // `turning` has the items that are on their way over, and `progress` runs from 0 to 1.
  function draw(turning = new Set(), progress = 1) {
    for (const board of boards()) board.draw(turning, progress);
    const energy = game.energy - (turning.size ? (1 - progress) * game.change : 0);
    if (motion.scores.length) drawScale(ruler, motion, game, energy);
  }

  function fit() {
    if (!game) return;
    // What the legend says depends on the board's size, and the legend's own size changes that in turn.
    for (const board of boards()) board.fit(motion, game);
    writeLegend();
    for (const board of boards()) board.fit(motion, game);
    draw();
    point();
  }

  function play(items, words) {
    if (!items.length) return;
    write();
    point();
    const { praise, stuck, rest } = verdict();
    const twin = game.blocks ? ` H′ plus the constant is ${text(game.blockEnergy + game.blocks.constant)}.` : "";
    voice.textContent = [words, `Energy ${text(game.energy)}, change ${signed(game.change)}.${twin}`, praise, stuck, rest].filter(Boolean).join(" ");
    cancelAnimationFrame(frame);
    if (!lattice.animates || matchMedia("(prefers-reduced-motion: reduce)").matches) return draw();
    const turning = new Set(items), began = performance.now();
    const advance = () => {
      const share = Math.min((performance.now() - began) / FLIP_MS, 1);
      draw(turning, share * share * (3 - 2 * share));
      if (share < 1) frame = requestAnimationFrame(advance);
    };
    advance();
  }

  function describe(item) {
    const { blocks, state } = game;
    const name = blocks ? `Block ${blocks.names[item]} of ${count(blocks.sizes[item], "spin")}` : `Spin ${item + 1}`;
    return `${name}, ${state[item] > 0 ? "up" : "down"}.`;
  }

  const flip = (item) => play(game.move([item]), describe(item));

  function moveCursor(item) {
    [cursor, pointed, pointedOn] = [item, item, boards().at(-1)];
    point();
    voice.textContent = `${describe(item)} A flip changes the energy by ${signed(game.changes[item])}.`;
  }

  for (const board of [lattice, graph]) {
    const hover = (item) => {
      board.element.style.cursor = item < 0 ? "" : "pointer";
      if (item === pointed && board === pointedOn) return;
      [pointed, pointedOn] = [item, board];
      point();
    };
    board.element.addEventListener("pointermove", (event) => event.pointerType === "touch" || hover(board.itemAt(event)));
    board.element.addEventListener("pointerleave", () => hover(-1));
    board.element.addEventListener("click", (event) => {
      const item = board.itemAt(event);
      if (item < 0) return;
      lattice.element.focus({ preventScroll: true });
      [cursor, pointed, pointedOn] = [item, event.pointerType === "touch" ? -1 : item, board];
      flip(item);
    });
  }
  lattice.element.addEventListener("focus", () => {
    if (lattice.element.matches(":focus-visible") && game.state.length) moveCursor(Math.max(cursor, 0));
  });
  lattice.element.addEventListener("blur", () => {
    pointed = -1;
    point();
  });
  root.addEventListener("keydown", (event) => {
    const { key, target } = event, command = event.ctrlKey || event.metaKey, pressed = key === "Enter" || key === " ";
    if (event.altKey || event.shiftKey) return;
    if (command && key.toLowerCase() === "z") undo.click();
    else if (command) return;
    else if (target.matches("button") && pressed) target.click();
    else if (target !== lattice.element || !(pressed || WAYS[key]) || !game.state.length) return;
    else if (cursor < 0) moveCursor(0);
    else if (pressed) {
      moveCursor(cursor);
      flip(cursor);
    } else moveCursor(boards().at(-1).onward(cursor, ...WAYS[key]));
    event.preventDefault();
  });

  function show(next) {
    motion = next;
    const spec = motion.games[mode] ?? motion.games[0], earlier = game;
    game = games.get(spec.key) ?? new Game(motion, spec);
    game.spec = spec;
    games.delete(spec.key);
    games.set(spec.key, game);
    if (games.size > KEPT_GAMES) games.delete(games.keys().next().value);
    if (game !== earlier) cursor = pointed = -1;
    cancelAnimationFrame(frame);

    const { ink, page, colours, font } = motion;
    for (const [name, value] of Object.entries({ ...colours, ink, page, font: `${font}px`, shape: Board.shape(motion.sites) })) {
      root.style.setProperty(`--hands-${name}`, value);
    }
    layout.classList.toggle("hands-blocks", Boolean(game.blocks));
    layout.classList.toggle("hands-scored", motion.scores.length > 0);
    layout.classList.toggle("hands-swappable", motion.games.length > 1);
    swap.hidden = motion.games.length < 2;
    swap.textContent = game.blocks ? "Flip spins" : "Flip blocks";
    lattice.element.setAttribute("aria-label", `The ${noun()}s. Arrows choose one, Enter or Space flips it, and Control Z undoes.`);
    const moved = game.aim(spec.target);
    write();
    fit();
    play(moved, "The answer is shown.");
  }

  // Fitting rewrites the legend, which may resize the board again, so it waits until the observer has finished.
  let fitting = 0;
  const observer = new ResizeObserver(() => {
    cancelAnimationFrame(fitting);
    fitting = requestAnimationFrame(fit);
  });
  for (const each of [lattice.element, graph.element, scale]) observer.observe(each);
  return {
    show,
    remove() {
      observer.disconnect();
      [frame, fitting].forEach(cancelAnimationFrame);
      leave();
    },
  };
};
