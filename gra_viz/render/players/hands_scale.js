// The scale on which the learner's energy moves past the scores to beat. It stands upright where it has the room,
// with lower energies lower down, and otherwise runs to the right.
players.hands.drawScale = (canvas, motion, game, energy) => {
  const { paint } = players.hands, { scores, noise, colours, ink, page, model } = motion;
  const { clientWidth: width, clientHeight: height } = canvas.parentElement, style = getComputedStyle(canvas);
  const context = freshContext(canvas, width, height), font = parseFloat(style.fontSize);
  const upright = height > (2.6 * scores.length + 1.5) * font, length = upright ? height : width, margin = 1.3 * font;
  const low = Math.min(scores.at(-1)[1], energy), highest = Math.max(scores[0][1], game.opening);
  const high = Math.max(highest + 0.12 * (highest - low), energy);
  const along = (value) => margin + (length - 2 * margin) * (high - low > noise ? (high - value) / (high - low) : 1);
  const track = upright ? 3.6 * font : 0.85 * font, at = (place, aside = 0) => (upright ? [track + aside, place] : [place, track + aside]);
  const line = (colour, thickness, ...points) => {
    context.beginPath();
    for (const point of points) context.lineTo(...point);
    paint.stroke(context, colour, thickness);
  };
  const write = (words, [x, y], size, weight, colour, textAlign) => {
    Object.assign(context, { font: `${weight} ${size}px ${style.fontFamily}`, fillStyle: colour, textAlign, textBaseline: "middle" });
    context.fillText(words, x, y);
  };
  line(`${colours.grey}55`, 0.5 * font, at(margin), at(length - margin));
  line(colours.good, 0.5 * font, at(margin), at(along(energy)));

  // Scores lie close together, so their labels are pushed apart, and a line leads from each to its mark.
  context.font = `600 ${font}px ${style.fontFamily}`;
  const needs = scores.map(([label]) => (upright ? 2.6 * font : context.measureText(`✓ ${label}`).width + 0.7 * font));
  const shrink = Math.min(1, length / needs.reduce((sum, need) => sum + need)), size = font * shrink;
  const places = scores.map(([, value]) => along(value));
  for (let index = scores.length - 1, end = length; index >= 0; index--) {
    const half = (shrink * needs[index]) / 2, before = shrink * needs.slice(0, index).reduce((sum, need) => sum + need, 0);
    places[index] = clamp(places[index], before + half, end - half);
    end = places[index] - half;
  }
  scores.forEach(([label, value], index) => {
    const passed = game.energy <= value + noise, mark = along(value), place = places[index];
    const gap = (upright ? 2.2 : 1.45) * font, align = upright ? "left" : "center";
    line(colours.grey, 1, at(mark, 0.5 * font), at(place, gap - 0.3 * font));
    line(ink, 2, at(mark, -0.45 * font), at(mark, 0.45 * font));
    const rows = upright ? [at(place - 0.55 * font, gap), at(place + 0.6 * font, gap)] : [at(place, gap + 0.35 * font), at(place, gap + 1.5 * font)];
    write(passed ? `✓ ${label}` : label, rows[0], size, 600, passed ? style.color : ink, align);
    write(energyText(model, value), rows[1], 0.92 * size, 400, ink, align);
  });

  const you = along(energy), [x, y] = at(you, upright ? -2.15 * font : 0);
  if (upright) {
    paint.disc(context, ...at(you), 0.48 * font, ink);
    paint.stroke(context, page, 2);
  }
  context.beginPath();
  context.roundRect(x - 1.3 * font, y - 0.72 * font, 2.6 * font, 1.44 * font, font);
  context.fillStyle = ink;
  context.fill();
  write("You", [x, y + 0.04 * font], 0.92 * font, 700, page, "center");
};
