// The marks on a board: bonds, spins, fields and labels. Each is drawn on a canvas's context, in pixels.
players.hands.paint = {
  // A satisfied bond lies straight, and an unsatisfied one is crumpled, so that they differ without colour too.
  // `from` and `to` are [x, y, the radius of the spin there]. This only traces the line.
  bond(context, [x, y, near], [endX, endY, far], crumple) {
    const length = Math.hypot(endX - x, endY - y) || 1, across = (endX - x) / length, down = (endY - y) / length;
    const free = length - near - far, at = (along, aside) => [x + across * along - down * aside, y + down * along + across * aside];
    context.moveTo(x, y);
    if (crumple && free > 3) {
      const bends = Math.max(2, Math.round((0.84 * free) / (2.1 * crumple))), pitch = (0.84 * free) / bends, start = near + 0.08 * free;
      context.lineTo(...at(start, 0));
      for (let bend = 0; bend < bends; bend++) context.lineTo(...at(start + (bend + 0.5) * pitch, bend % 2 ? crumple : -crumple));
      context.lineTo(...at(start + bends * pitch, 0));
    }
    context.lineTo(endX, endY);
  },

  stroke(context, colour, width) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    context.stroke();
  },

  disc(context, x, y, radius, colour) {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fillStyle = colour;
    context.fill();
  },

  // `down` runs from 0 for an arrow that points up to 1 for one that points down.
  arrow(context, x, y, size, down, colour) {
    const sine = size * Math.sin(Math.PI * down), cosine = size * Math.cos(Math.PI * down);
    context.beginPath();
    for (const [aside, along] of [[0, -1], [0.74, -0.08], [0.23, -0.08], [0.23, 0.95], [-0.23, 0.95], [-0.23, -0.08], [-0.74, -0.08]]) {
      context.lineTo(x + aside * cosine - along * sine, y + aside * sine + along * cosine);
    }
    context.fillStyle = colour;
    context.fill();
  },

  // A triangle that points the way in which the field pulls, hollow while the spin opposes it.
  field(context, x, y, size, field, spin, { colours, page }) {
    const way = Math.sign(field), colour = field * spin > 0 ? colours.satisfied : colours.unsatisfied;
    context.beginPath();
    for (const [aside, along] of [[0, -1], [0.9, 0.7], [-0.9, 0.7]]) context.lineTo(x + aside * size, y + along * size * way);
    context.closePath();
    context.fillStyle = field * spin > 0 ? colour : page;
    context.fill();
    this.stroke(context, colour, clamp(size / 4, 1, 2.5));
  },

  // Lines of text in a rounded frame. The first line is bold.
  label(context, x, y, lines, size, colour, { ink, page }, family) {
    Object.assign(context, { font: `600 ${size}px ${family}`, textAlign: "center", textBaseline: "middle" });
    const sign = lines[0].length === 1, height = sign ? 1.1 * size : (1.2 * lines.length + 0.6) * size;
    const width = sign ? height : Math.max(...lines.map((line) => context.measureText(line).width)) + 1.1 * size;
    context.beginPath();
    context.roundRect(x - width / 2, y - height / 2, width, height, 0.6 * size);
    context.fillStyle = page;
    context.fill();
    this.stroke(context, colour, sign ? 1 : 2);
    context.fillStyle = ink;
    lines.forEach((line, row) => {
      if (row) context.font = `${0.88 * size}px ${family}`;
      context.fillText(line, x, y + (1.2 * (row - (lines.length - 1) / 2) + 0.04) * size);
    });
  },

  mix(one, other, share) {
    if (share === 0 || share === 1) return share ? other : one;
    const channel = (colour, place) => parseInt(colour.slice(place, place + 2), 16);
    return `rgb(${[1, 3, 5].map((place) => Math.round(channel(one, place) * (1 - share) + channel(other, place) * share))})`;
  },
};
