// Draws a game's original sites or, if `ofBlocks`, the graph of its blocks. It finds the item under the pointer too.
players.hands.Board = class Board {
  // The sizes of a cell, in pixels, from which each kind of detail is legible.
  static LEAST = { strokes: 5, discs: 13, arrows: 19, fields: 22, signs: 62, words: 135 };
  static MOST_TANGLED = 300;
  static MOST_COUPLINGS = 2000;
  static MOST_ANIMATED = 4000;

  // The rectangle, in cells, that holds the sites with their stubs.
  static bounds({ x, y, stubs }) {
    const margin = stubs.some(Boolean) ? 0.62 : x.length <= 4 ? 0.32 : x.length <= 9 ? 0.42 : 0.54;
    const span = (values) => {
      const low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0), high = values.reduce((a, b) => Math.max(a, b), low);
      return [low - margin, high - low + 2 * margin];
    };
    const [left, columns] = span(x), [top, rows] = span(y);
    return { left, top, columns, rows };
  }

  static shape(sites) {
    const { columns, rows } = Board.bounds(sites);
    return clamp(columns / rows, 0.8, 3);
  }

  constructor(ofBlocks) {
    Object.assign(this, { ofBlocks, base: element("canvas"), overlay: element("canvas"), tip: element("div", { hidden: true }) });
    const className = `hands-board hands-${ofBlocks ? "graph" : "sites"}`;
    this.element = element("div", { className }, this.base, this.overlay, this.tip);
  }

  // Works out where everything goes at the present size, and what has to be left out.
  fit(motion, game) {
    const { fontSize, fontFamily } = getComputedStyle(this.element);
    Object.assign(this, { motion, game, width: this.element.clientWidth, height: this.element.clientHeight });
    Object.assign(this, { font: parseFloat(fontSize), family: fontFamily, model: this.ofBlocks ? game.blocks.model : motion.model });
    const strengths = this.model.coupling.map(Math.abs).sort();
    // One huge coupling must not make all the others look alike.
    this.strong = strengths[Math.floor(0.97 * strengths.length)] || 1;
    this.varied = strengths[0] !== strengths.at(-1);
    this.strongField = this.model.fields.reduce((most, field) => Math.max(most, Math.abs(field)), 0);
    if (this.ofBlocks) this.fitGraph();
    else this.fitSites();
  }

  fitGraph() {
    const { width, height } = this, { x, y, radius } = this.game.blocks, side = Math.min(width, height);
    const across = Math.min(width, 3 * side), grown = side * (across / side) ** 0.25;
    this.radius = radius.map((share) => share * grown);
    // A node stays whole, with the ring that it has when it is lit.
    const within = (place, node, room) => clamp(place, this.radius[node] + 9, room - this.radius[node] - 9);
    this.x = x.map((share, node) => within(width / 2 + across * (share - 0.5), node, width));
    this.y = y.map((share, node) => within(height / 2 + side * (share - 0.5), node, height));
    this.cell = grown / Math.sqrt(x.length);
    this.widest = clamp(this.cell / 16, 1, 8);
    this.drawn = { bonds: this.model.coupling.length > Board.MOST_COUPLINGS ? "pointed" : "all", fields: this.strongField > 0 && this.cell > 35 };
  }

  fitSites() {
    const { width, height, model } = this, { sites } = this.motion, { blocks } = this.game, { LEAST } = Board;
    const { left, top, columns, rows } = Board.bounds(sites), cell = (this.cell = Math.min(width / columns, height / rows));
    this.x = Float64Array.from(sites.x, (column) => width / 2 + cell * (column - left - columns / 2));
    this.y = Float64Array.from(sites.y, (row) => height / 2 + cell * (row - top - rows / 2));
    const worded = cell >= LEAST.words && model.coupling.length <= 12 && sites.lattice && !sites.stubs.some(Boolean) && !blocks;
    this.radius = new Float64Array(sites.x.length).fill(cell * (worded ? 0.17 : blocks ? 0.23 : cell < LEAST.signs ? 0.27 : 0.24));
    this.widest = clamp(cell / (blocks ? 6.5 : 9), 1.5, 9);
    this.animates = cell >= LEAST.discs && sites.x.length <= Board.MOST_ANIMATED;
    const tangled = !sites.lattice && !sites.shaped && model.coupling.length > Board.MOST_TANGLED, small = cell < LEAST.discs;
    const bonds = tangled ? "pointed" : !small ? "all" : cell >= LEAST.strokes && !blocks ? "unsatisfied" : "";
    const fields = this.strongField > 0 && cell >= LEAST.fields * (blocks ? 1.7 : 1);
    const notes = [
      sites.note,
      tangled && "only the bonds of what you point at are drawn",
      !tangled && small && `too small to draw ${bonds ? "the satisfied" : "the spins’"} bonds`,
      this.strongField > 0 && !fields && "the spins’ fields count, but are not drawn",
      blocks?.model.coupling.length > Board.MOST_COUPLINGS && "the graph shows only the couplings of what you point at",
    ];
    const wishes = !worded && !blocks && cell >= LEAST.signs && sites.lattice;
    const inner = bonds === "all" && cell >= LEAST.arrows;
    this.drawn = { bonds, inner, worded, wishes, fields, notes, stubs: bonds === "all" && sites.stubs.some(Boolean) };
  }

  itemOf(node) {
    return this.ofBlocks ? node : this.game.itemOf(node);
  }

  // The item nearest to the pointer, or −1. A whole cell counts, and a small node reaches as far as a finger needs.
  itemAt({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    let found = -1, least = this.ofBlocks ? 20 : Math.max(0.55 * this.cell, 4);
    this.x.forEach((x, node) => {
      const gap = Math.hypot(x + left - clientX, this.y[node] + top - clientY) - this.radius[node];
      if (gap < least) [found, least] = [node, gap];
    });
    this.touched = found;
    return found < 0 ? -1 : this.itemOf(found);
  }

  // The next node in this direction, or the same one at the edge.
  onward(from, right, down) {
    let found = from, least = Infinity;
    this.x.forEach((x, node) => {
      const across = x - this.x[from], along = this.y[node] - this.y[from];
      const ahead = across * right + along * down, cost = ahead + 2.5 * Math.abs(across * down - along * right);
      if (ahead > 1e-3 && cost < least) [found, least] = [node, cost];
    });
    return found;
  }

  // A bond's line, or its two stubs.
  pieces(bond) {
    const end = (node) => [this.x[node], this.y[node], this.radius[node]];
    const from = end(this.model.first[bond]), to = end(this.model.second[bond]), { stubs } = this.motion.sites;
    const right = stubs[2 * bond], down = stubs[2 * bond + 1];
    if (this.ofBlocks || !(right || down)) return [[from, to]];
    const reach = this.cell * (right && down ? 0.36 : 0.55);
    return [[from, reach], [to, -reach]].map(([start, length]) => [start, [start[0] + right * length, start[1] + down * length, 0]]);
  }

  drawBonds(context, spins, chosen) {
    const { paint } = players.hands, { first, second, coupling } = this.model, { colours } = this.motion;
    const { worded, wishes, bonds } = this.drawn, patches = this.game.blocks && !this.ofBlocks, labels = [];
    const lit = this.ofBlocks ? null : this.game.spec.litBonds;
    coupling.forEach((strength, bond) => {
      const satisfied = strength * spins[first[bond]] * spins[second[bond]] > 0;
      if (!strength || !chosen(bond, satisfied)) return;
      const inside = this.itemOf(first[bond]) === this.itemOf(second[bond]), pieces = this.pieces(bond);
      if (inside && !this.drawn.inner) return;
      const share = this.varied ? Math.min(Math.abs(strength) / this.strong, 1) : 0.65;
      const width = Math.max(0.8, this.widest * (0.18 + 0.82 * share) * (inside ? 0.36 : satisfied ? 1 : 0.72));
      const colour = satisfied ? colours.satisfied : colours.unsatisfied;
      const trace = (crumple) => {
        context.beginPath();
        for (const [from, to] of pieces) paint.bond(context, from, to, crumple);
      };
      if (lit?.[bond]) {
        trace(0);
        paint.stroke(context, `${colours.lit}99`, this.widest * 3.4);
      }
      trace(satisfied || bonds === "unsatisfied" ? 0 : clamp((patches ? 0.45 : 0.62) * this.widest, 1.6, 5.5));
      if (patches && !inside) paint.stroke(context, colours.up, width + 2);
      paint.stroke(context, inside ? `${colours.outline}55` : colour, width);
      if (!(worded || wishes) || pieces.length > 1) return;
      const [[from, to]] = pieces, place = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
      const words = [strength > 0 ? "wants same" : "wants opposite", `J = ${strength > 0 ? "+" : ""}${energyText(this.model, strength)}`];
      labels.push(worded ? [...place, words, clamp(this.cell / 17, 10.5, 1.2 * this.font), colour] : [...place, [strength > 0 ? "=" : "≠"], clamp(this.cell / 6, 12, 22), colour]);
    });
    for (const label of labels) paint.label(context, ...label, this.motion, this.family);
  }

  // A block is pale as parent 1 has it, and deepens as it flips.
  blockColour(block, down) {
    const own = this.game.blocks.colours.subarray(4 * block, 4 * block + 3), white = 0.3 * (1 - down), shade = 1 - 0.14 * down;
    return `rgb(${Array.from(own, (channel) => Math.round(shade * (channel + white * (255 - channel))))})`;
  }

  // Traces the edges of the chosen items' cells: walls on a lattice, and rings elsewhere.
  traceEdges(context, chosen) {
    const { x, y, cell, game } = this, { sites } = this.motion, half = cell / 2;
    context.beginPath();
    if (this.ofBlocks || !game.blocks || !sites.lattice) {
      return x.forEach((_, node) => {
        if (!chosen(this.itemOf(node))) return;
        const radius = this.radius[node] + clamp(this.radius[node] / 4, 3, 7);
        context.moveTo(x[node] + radius, y[node]);
        context.arc(x[node], y[node], radius, 0, 2 * Math.PI);
      });
    }
    const name = (site, right, down) => (sites.y[site] + down) * 65536 + sites.x[site] + right;
    game.ownerAt ??= new Map(Array.from(game.blocks.owner, (block, site) => [name(site, 0, 0), block]));
    game.blocks.owner.forEach((block, site) => {
      if (!chosen(block)) return;
      for (const [right, down] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
        if (game.ownerAt.get(name(site, right, down)) === block) continue;
        context.moveTo(x[site] + half * (right - down), y[site] + half * (down - right));
        context.lineTo(x[site] + half * (right + down), y[site] + half * (down + right));
      }
    });
  }

  // `turning` has the items whose flip has come as far as `progress`.
  draw(turning, progress) {
    if (!(this.width > 0 && this.height > 0)) return;
    const { paint } = players.hands, { x, y, cell, game, drawn, ofBlocks } = this, { colours, page, sites } = this.motion;
    const context = freshContext(this.base, this.width, this.height), spins = ofBlocks ? game.state : game.spins;
    const down = (spin, item) => (turning.has(item) ? (spin < 0 ? progress : 1 - progress) : Number(spin < 0));
    const small = !ofBlocks && cell < Board.LEAST.discs, { lit } = game.spec;

    if (!ofBlocks && (game.blocks || small)) {
      const fills = game.blocks && Array.from(game.state, (spin, block) => this.blockColour(block, down(spin, block)));
      x.forEach((_, site) => {
        context.fillStyle = fills ? fills[this.itemOf(site)] : spins[site] > 0 ? colours.up : colours.grey;
        if (sites.lattice) context.fillRect(x[site] - cell / 2, y[site] - cell / 2, cell + 0.5, cell + 0.5);
        else paint.disc(context, x[site], y[site], 0.48 * cell, context.fillStyle);
      });
      if (game.blocks && sites.lattice) {
        this.traceEdges(context, () => true);
        paint.stroke(context, page, clamp(cell / 6, 0.5, 9));
      }
    }
    const patches = game.blocks && !ofBlocks && sites.lattice;
    const glow = () => {
      this.traceEdges(context, (item) => lit[item]);
      if (patches) paint.stroke(context, colours.outline, clamp(cell / 6, 2, 9) + 2);
      paint.stroke(context, colours.lit, clamp(cell / 6, 2, 9));
    };
    if (lit && patches) glow();
    if (drawn.bonds === "all") this.drawBonds(context, spins, () => true);
    if (drawn.bonds === "unsatisfied") this.drawBonds(context, spins, (_, satisfied) => !satisfied);
    if (lit && !patches) glow();
    if (!small) x.forEach((_, node) => this.drawNode(context, node, spins[node], down(spins[node], this.itemOf(node))));
  }

  drawNode(context, node, spin, down) {
    const { paint } = players.hands, { colours } = this.motion, { ofBlocks } = this, x = this.x[node], y = this.y[node];
    const radius = this.radius[node], field = this.model.fields[node];
    paint.disc(context, x, y, radius, ofBlocks ? this.blockColour(node, down) : paint.mix(colours.up, colours.down, down));
    paint.stroke(context, ofBlocks ? colours.down : colours.grey, clamp(radius / 14, 0.7, 2.5));
    if (ofBlocks ? radius >= 4 : this.cell >= Board.LEAST.arrows) {
      paint.arrow(context, x, y, 0.66 * radius, down, ofBlocks ? colours.outline : paint.mix(colours.outline, colours.up, down));
    }
    if (!this.drawn.fields || !field) return;
    const size = clamp(0.42 * radius, 3, 14) * (0.55 + (0.45 * Math.abs(field)) / this.strongField), away = 0.75 * radius + size;
    paint.field(context, x - away, y - away, size, field, spin, this.motion);
  }

  // Marks an item, or none for −1, and shows `tip` beside it if there is one.
  point(item, tip) {
    const { paint } = players.hands, { game, model, width, height } = this, context = freshContext(this.overlay, width, height);
    this.tip.hidden = !tip;
    if (item < 0) return;
    // The graph's other couplings fade, which leaves those that this flip would change.
    context.fillStyle = `${this.motion.page}99`;
    if (this.ofBlocks) context.fillRect(0, 0, width, height);
    this.traceEdges(context, (other) => other === item);
    paint.stroke(context, this.motion.page, 5);
    paint.stroke(context, this.motion.ink, 2.5);
    if (this.drawn.bonds === "pointed" || (game.blocks && this.drawn.bonds)) {
      const crosses = (bond) => (this.itemOf(model.first[bond]) === item) !== (this.itemOf(model.second[bond]) === item);
      const spins = this.ofBlocks ? game.state : game.spins, small = !this.ofBlocks && this.cell < Board.LEAST.discs;
      this.drawBonds(context, spins, crosses);
      // The spins below must show through the bonds, and keep their flip's animation.
      context.globalCompositeOperation = "destination-out";
      if (!small) this.x.forEach((x, node) => paint.disc(context, x, this.y[node], this.radius[node], "#000"));
      context.globalCompositeOperation = "source-over";
    }
    if (!tip) return;
    Object.assign(this.tip, { className: `hands-tip hands-${tip.trend}`, textContent: tip.text });
    const node = this.ofBlocks || !game.blocks ? item : this.touched, away = 0.8 * this.radius[node] + 6;
    const { offsetWidth, offsetHeight } = this.tip, x = this.x[node], y = this.y[node];
    this.tip.style.left = `${Math.max(0, x + away + offsetWidth > width ? x - away - offsetWidth : x + away)}px`;
    this.tip.style.top = `${y - away < offsetHeight ? y + away : y - away - offsetHeight}px`;
  }
};
