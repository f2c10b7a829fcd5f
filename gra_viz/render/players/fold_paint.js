// Paints one instant of the fold. scenes/fold_still.py is its twin, and scenes/fold_tiers.py describes the data.
const foldPainting = (() => {
  const ease = (value, start = 0, end = 1) => {
    const share = clamp((value - start) / (end - start), 0, 1);
    return share * share * (3 - 2 * share);
  };
  const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const mix = (one, other, share) => one.map((part, at) => part + share * (other[at] - part));
  const css = (colour) => `rgb(${colour.map(Math.round)})`;

  // The original sites after these groups of a level's spins have flipped.
  function flipped(spins, tier, groups) {
    const sign = new Int8Array(tier.radius.length).fill(1);
    for (const group of groups) for (const spin of group) sign[spin] *= -1;
    return spins.map((spin, site) => spin * sign[tier.owner[site]]);
  }

  // The film's state at a time. The configuration is kept while no flip changes it.
  function instant(film, time) {
    const { beats, tiers, ends } = film;
    const found = ends.findIndex((end) => end >= time - 1e-9), place = found < 0 ? beats.length - 1 : found;
    const beat = beats[place], share = clamp(1 - (ends[place] - time) / beat.seconds, 0, 1);
    const turn = share * beat.flips.length, done = Math.floor(turn + 0.5);
    if (film.kept?.place !== place || film.kept.done !== done) {
      let spins = film.start;
      beats.slice(0, place + 1).forEach(({ depth, flips }, at) => {
        if (flips.length) spins = flipped(spins, tiers[depth], at < place ? flips : flips.slice(0, done));
      });
      const own = (tier, depth) => Int8Array.from(tier.anchors, (site) => spins[site] * film.references[depth - 1][site]);
      film.kept = { place, done, spins, levels: tiers.map((tier, depth) => (depth ? own(tier, depth) : spins)), fills: new Map() };
    }
    const between = ([from, to], part) => from + (to - from) * part;
    const ringed = turn % 1 > 0.1 && turn % 1 < 0.9 ? beat.flips[Math.floor(turn)] : [];
    const coarse = beat.depth + (!beat.name.endsWith("tidy") && Math.max(...beat.cut) > 0);
    return { ...film.kept, beat, coarse, ringed, cut: between(beat.cut, share), fold: between(beat.fold, ease(share)) };
  }

  function shaded(film, tier, spin, dark) {
    const colour = [...tier.colours.subarray(4 * spin, 4 * spin + 3)];
    return dark ? mix(colour, channels(film.night), film.darkness) : colour;
  }

  // The fill of each of a level's spins and of its arrow, `tint` of the way to the colour of its patch.
  function fills(film, now, depth, tint) {
    const key = `${depth} ${Math.round(24 * tint)}`, tier = film.tiers[depth], coarse = film.tiers[depth + 1];
    const plain = { 1: channels(film.colours.up), [-1]: channels(film.colours.down) };
    if (!now.fills.has(key)) {
      now.fills.set(key, Array.from(now.levels[depth], (spin, at) => {
        const site = tier.anchors[at];
        let colour = depth ? shaded(film, tier, at, spin < 0) : plain[spin];
        if (tint) colour = mix(colour, shaded(film, coarse, coarse.owner[site], now.spins[site] !== film.references[depth][site]), tint);
        return [css(colour), colour[0] + colour[1] + colour[2] < 390 ? "#ffffff" : film.colours.wall];
      }));
    }
    return now.fills.get(key);
  }

  function paint(context, cell, film, now) {
    const { beat: { depth }, cut, fold } = now, [columns, rows] = film.size, { colours } = film;
    const tier = film.tiers[depth], coarse = film.tiers[depth + 1], count = tier.radius.length;
    const cells = film.cells && !depth, merged = ease(fold, 0.8), grown = ease(fold, 0.45, 0.9), tint = ease(cut, 0.5);
    const block = (spin) => (cut ? coarse.owner[tier.anchors[spin]] : spin);

    // Each spin drifts towards the centre of its patch, the short way round a torus.
    const drift = new Float32Array(2 * count), places = tier.places.slice();
    for (let at = 0; fold && at < 2 * count; at++) {
      const side = film.size[at % 2], way = coarse.places[2 * block(at >> 1) + (at % 2)] - places[at];
      drift[at] = fold * (tier.wraps ? way - side * Math.round(way / side) : way);
      places[at] = tier.wraps ? (places[at] + drift[at] + side) % side : places[at] + drift[at];
    }
    const stroke = (path, colour, width, alpha) => {
      Object.assign(context, { strokeStyle: colour, lineWidth: width / cell, globalAlpha: alpha });
      context.stroke(path);
      context.globalAlpha = 1;
    };
    // Adds each bond to the path that `choose` gives it. One that leaves the frame is drawn from both its spins.
    const trace = ({ bonds, along, model }, at, moved, choose) => bonds.forEach((bond, drawn) => {
      const one = model.first[bond], other = model.second[bond], path = choose(one, other, bond, drawn);
      if (!path) return;
      const run = along[2 * drawn] + (moved ? moved[2 * other] - moved[2 * one] : 0);
      const rise = along[2 * drawn + 1] + (moved ? moved[2 * other + 1] - moved[2 * one + 1] : 0);
      const x = at[2 * one], y = at[2 * one + 1], endX = at[2 * other], endY = at[2 * other + 1];
      path.moveTo(x, y);
      path.lineTo(x + run, y + rise);
      if (Math.abs(x + run - endX) + Math.abs(y + rise - endY) < 0.01) return;
      path.moveTo(endX, endY);
      path.lineTo(endX - run, endY - rise);
    });
    const bonds = (of, at, moved, spins, shown, alpha) => {
      if (alpha <= 0) return;
      const paths = Array.from({ length: 2 * film.grades }, () => new Path2D());
      trace(of, at, moved, (one, other, bond, drawn) =>
        shown(one, other) && paths[2 * of.grade[drawn] - 1 - (of.model.coupling[bond] * spins[one] * spins[other] > 0)]);
      const widest = clamp(of.widest * cell, 1.5, 0.6 * film.font);
      paths.forEach((path, kind) =>
        stroke(path, kind % 2 ? colours.red : colours.blue, Math.max(0.6, (widest * (1 + (kind >> 1))) / film.grades), alpha * of.opacity));
    };
    const shapes = (of, at, scale, fill, square) => of.radius.forEach((full, spin) => {
      const radius = full * scale, x = at[2 * spin], y = at[2 * spin + 1];
      // A shape that straddles an edge shows at the opposite edge too.
      const copies = (middle, side) =>
        !of.wraps || (middle >= radius && middle <= side - radius) ? [middle] : [middle, middle + (middle < radius ? side : -side)];
      context.fillStyle = fill[spin][0];
      for (const left of copies(x, columns)) for (const top of copies(y, rows)) {
        const reach = radius + 0.4 / cell;
        if (square) context.fillRect(left - reach, top - reach, 2 * reach, 2 * reach);
        else {
          context.beginPath();
          context.arc(left, top, radius, 0, 2 * Math.PI);
          context.fill();
          Object.assign(context, { strokeStyle: film.ink, lineWidth: Math.min(0.15 * radius, 1 / cell) });
          if (radius * cell > 2) context.stroke();
        }
      }
    });
    const arrows = (of, at, scale, spins, fill) => of.radius.forEach((full, spin) => {
      const half = Math.min(full * scale, (1.3 * film.font) / cell) / 2, x = at[2 * spin], y = at[2 * spin + 1];
      if (half * cell < 2.5) return;
      context.fillStyle = fill[spin][1];
      context.beginPath();
      for (const [across, up] of [[0, 1], [-0.9, -0.6], [0.9, -0.6]]) context.lineTo(x + across * half, y - up * half * spins[spin]);
      context.fill();
    });

    context.scale(cell, cell);
    const own = now.levels[depth], inside = (one, other) => block(one) === block(other);
    bonds(tier, places, drift, own, (one, other) => !inside(one, other), (cells ? ease(fold, 0, 0.12) : 1) * (1 - merged));
    if (!cells && cut) {
      const ties = new Path2D(), typical = (tier.typical ??= tier.radius.toSorted()[count >> 1]);
      bonds(tier, places, drift, own, inside, 1 - tint);
      trace(tier, places, drift, (one, other) => inside(one, other) && ties);
      if (fold < 1) stroke(ties, colours.grey, cell * (1 - fold) * typical, 0.6 * tier.opacity * tint);
    }
    if (merged) bonds(coarse, coarse.places, null, now.levels[depth + 1], () => true, merged);
    const fill = fills(film, now, depth, tint);
    if (fold < 1) shapes(tier, places, 1 - fold, fill, cells);
    if (cells && fold < 0.6) {
      const { site, side, parent } = film.walls, newest = Math.ceil(cut * (film.parents - 1));
      const old = new Path2D(), fresh = new Path2D(), width = clamp(cell / 14, 0.6, 2.5);
      site.forEach((spin, wall) => {
        if (parent[wall] > newest) return;
        const path = parent[wall] === newest && cut < 1 ? fresh : old;
        const run = (1 - fold) * side[2 * wall], rise = (1 - fold) * side[2 * wall + 1];
        path.moveTo(places[2 * spin] + run - rise, places[2 * spin + 1] + rise + run);
        path.lineTo(places[2 * spin] + run + rise, places[2 * spin + 1] + rise - run);
      });
      context.lineCap = "square";
      stroke(old, colours.wall, width, 1 - ease(fold, 0.35, 0.6));
      stroke(fresh, colours.red, 1.6 * width, 1);
    }
    if (grown) {
      const nodes = fills(film, now, depth + 1, 0);
      shapes(coarse, coarse.places, grown, nodes, false);
      arrows(coarse, coarse.places, grown, now.levels[depth + 1], nodes);
    } else arrows(tier, places, (1 - fold) * (cells ? 0.75 : 1), own, fill);
    const rings = new Path2D();
    for (const spin of now.ringed) {
      const radius = tier.radius[spin] + 3.5 / cell;
      rings.moveTo(places[2 * spin] + radius, places[2 * spin + 1]);
      rings.arc(places[2 * spin], places[2 * spin + 1], radius, 0, 2 * Math.PI);
    }
    stroke(rings, colours.selected, 2.5, 1);
  }

  // The original sites in the colours of the blocks that hold them, so that a flip is seen to turn whole patches.
  function paintSites(context, cell, film, now) {
    const [{ places }] = film.tiers, depth = Math.max(now.coarse, 1), { owner } = film.tiers[depth];
    const fill = now.coarse ? fills(film, now, depth, 0) : fills(film, now, 0, 1);
    owner.forEach((block, site) => {
      context.fillStyle = fill[now.coarse ? block : site][0];
      context.fillRect(cell * (places[2 * site] - 0.5), cell * (places[2 * site + 1] - 0.5), cell + 0.5, cell + 0.5);
    });
  }

  return { instant, paint, paintSites };
})();
