// The learner's flips, and the energies that they lead to. An item is what one click flips: a spin, or a block.
players.hands.Game = class {
  constructor({ model, noise }, spec) {
    const { start, blocks } = spec;
    Object.assign(this, { model, noise, spec, blocks, moves: [], aimed: "" });
    this.first = blocks ? new Int8Array(blocks.sizes.length).fill(1) : start;
    this.state = this.first.slice();
    this.hasFields = model.fields.some(Boolean);
    this.measure();
    this.opening = this.energy;
    this.change = null;
  }

  itemOf(site) {
    return this.blocks ? this.blocks.owner[site] : site;
  }

  // H comes from the original bonds alone, and H′ from the blocks' couplings alone.
  measure() {
    const { model, blocks, state } = this, before = this.energy;
    const spins = (this.spins = blocks ? this.spec.start.map((spin, site) => spin * state[blocks.owner[site]]) : state);
    this.energy = energyOf(model, spins);
    this.change = this.energy - before;
    this.blockEnergy = blocks && energyOf(blocks.model, state);
    this.changes = new Float64Array(state.length);
    this.unsatisfied = 0;
    model.coupling.forEach((coupling, bond) => {
      const first = model.first[bond], second = model.second[bond], held = coupling * spins[first] * spins[second];
      const one = this.itemOf(first), other = this.itemOf(second);
      if (held < 0) this.unsatisfied++;
      if (one !== other) {
        this.changes[one] += 2 * held;
        this.changes[other] += 2 * held;
      }
    });
    model.fields.forEach((field, site) => (this.changes[this.itemOf(site)] += 2 * field * spins[site]));
    this.helpful = this.changes.filter((change) => change < -this.noise).length;
  }

  turn(items) {
    for (const item of items) this.state[item] *= -1;
    if (items.length) this.measure();
    return items;
  }

  // Each kind of move returns the items that it flipped.
  move(items, kind = "flip") {
    if (items.length) this.moves.push({ items, kind });
    return this.turn(items);
  }

  undo() {
    return this.turn(this.moves.pop()?.items ?? []);
  }

  // A reset is a move like any other, so that a slip of the finger loses nothing.
  reset() {
    return this.move(this.differing(this.first), "reset");
  }

  // Moves to a target when it first arrives. The same one sent again leaves later flips alone.
  aim(target) {
    const earlier = this.aimed;
    this.aimed = target?.join() ?? "";
    return target && this.aimed !== earlier ? this.move(this.differing(target), "answer") : [];
  }

  differing(state) {
    return [...state.keys()].filter((item) => state[item] !== this.state[item]);
  }

  // Whether this state descends from an answer that was shown, and so earns no praise.
  get helped() {
    return this.moves.findLast(({ kind }) => kind !== "flip")?.kind === "answer";
  }
};
