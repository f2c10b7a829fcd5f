// Draws pictures of the five primitives, as lesson/plates.py packs them, where there is no Bokeh. The `panels` were
// made for a frame of one `size`, which is scaled as a whole to fit the box.
players.picture = (holder) => {
  const FAMILY = "system-ui, sans-serif";
  const star = Array.from({ length: 10 }, (_, n) => {
    const radius = n % 2 ? 0.42 : 1.05;
    return [radius * Math.sin((n * Math.PI) / 5), -radius * Math.cos((n * Math.PI) / 5)];
  });
  const SHAPES = {
    square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
    diamond: [[0, -1.15], [0.77, 0], [0, 1.15], [-0.77, 0]],
    triangle: [[0, -1.04], [0.9, 0.52], [-0.9, 0.52]],
    inverted_triangle: [[0, 1.04], [0.9, -0.52], [-0.9, -0.52]],
    star,
  };
  const canvas = element("canvas");
  canvas.dataset.player = "picture";
  canvas.style.cssText = "position: absolute; left: 0; top: 0";
  holder.append(canvas);
  let context, ink;
  const paint = (colour) => (colour === "ink" ? ink : colour);

  function letter(text, x, y, size, colour, align = "center", bold = false) {
    Object.assign(context, { font: `${bold ? "bold " : ""}${size}px ${FAMILY}`, fillStyle: paint(colour), textAlign: align });
    const lines = text.split("\n");
    lines.forEach((line, n) => context.fillText(line, x, y + size * (0.35 + 1.2 * (n - (lines.length - 1) / 2))));
  }

  // Round numbers within a range, each with its label.
  function ticks([low, high], most, least = 0) {
    const rough = Math.max(Math.abs(high - low) / Math.max(most, 2), least), power = 10 ** Math.floor(Math.log10(rough));
    if (!(rough > 0)) return [];
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.999 * rough);
    const decimals = clamp(-Math.floor(Math.log10(step) + 1e-9), 0, 12), first = Math.ceil(Math.min(low, high) / step);
    return Array.from({ length: Math.floor(Math.max(low, high) / step) - first + 1 }, (_, n) => {
      const value = (first + n) * step;
      return [value, value.toFixed(decimals).replace("-", "−")];
    });
  }

  // Draws the axes, clips to their inside, and returns the functions from data to pixels.
  function chart([xLabel, xRange, yLabel, yRange, yEnd], width, height, font) {
    const top = 0.5 * font, bottom = height - 2.9 * font, right = width - 0.7 * font;
    const y = (value) => bottom - ((bottom - top) * (value - yRange[0])) / (yRange[1] - yRange[0]);
    const end = yEnd ?? yRange[1], rows = ticks([yRange[0], end], (bottom - y(end)) / (2.6 * font));
    context.font = `${0.85 * font}px ${FAMILY}`;
    const left = 2.1 * font + Math.max(0, ...rows.map(([, text]) => context.measureText(text).width));
    const x = (value) => left + ((right - left) * (value - xRange[0])) / (xRange[1] - xRange[0]);
    context.beginPath();
    const line = (x0, y0, x1, y1) => (context.moveTo(x0, y0), context.lineTo(x1, y1));
    line(left, y(end), left, bottom);
    line(left, bottom, right, bottom);
    for (const [value, text] of rows) {
      line(left - 0.3 * font, y(value), left, y(value));
      letter(text, left - 0.5 * font, y(value), 0.85 * font, ink, "right");
    }
    for (const [value, text] of ticks(xRange, (right - left) / (3 * font), 1)) {
      line(x(value), bottom, x(value), bottom + 0.3 * font);
      letter(text, x(value), bottom + 0.95 * font, 0.85 * font, ink);
    }
    Object.assign(context, { strokeStyle: "#8a93a0", lineWidth: 1 }).stroke();
    letter(xLabel, (left + right) / 2, height - 0.7 * font, 0.92 * font, ink);
    context.save();
    context.rotate(-Math.PI / 2);
    letter(yLabel, -(bottom + y(end)) / 2, 0.7 * font, 0.92 * font, ink);
    context.restore();
    context.beginPath();
    context.rect(left, 0, width - left, bottom);
    context.clip();
    return [x, y];
  }

  function panel({ box: [left, top, width, height], font, axes, images, areas, paths, markers, texts }) {
    context.save();
    context.translate(left, top);
    const [x, y] = axes ? chart(axes, width, height, font) : [(value) => value, (value) => height - value];
    const trace = (xs, ys) => {
      context.beginPath();
      for (let n = 0, lifted = true; n < xs.length; n++) {
        const gap = Number.isNaN(xs[n] + ys[n]);
        if (!gap) context[lifted ? "moveTo" : "lineTo"](x(xs[n]), y(ys[n]));
        lifted = gap;
      }
    };
    context.imageSmoothingEnabled = false;
    for (const [pixels, columns, [from, base, across, up]] of images) {
      const cells = element("canvas", { width: columns, height: pixels.length / 4 / columns });
      cells.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(pixels), columns), 0, 0);
      context.drawImage(cells, x(from), y(base + up), x(from + across) - x(from), y(base) - y(base + up));
    }
    for (const [xs, ys, colour, alpha] of areas) {
      trace(xs, ys);
      Object.assign(context, { fillStyle: paint(colour), globalAlpha: alpha }).fill();
    }
    for (const [xs, ys, colour, lineWidth, dashed, alpha] of paths) {
      trace(xs, ys);
      context.setLineDash(dashed ? [2 + 1.5 * lineWidth, 2 + lineWidth / 2] : []);
      if (lineWidth) Object.assign(context, { strokeStyle: paint(colour), lineWidth, globalAlpha: alpha, lineJoin: "round" }).stroke();
    }
    context.setLineDash([]);
    context.globalAlpha = 1;
    for (const [xs, ys, shape, sizes, fills, line, lineWidth] of markers) {
      xs.forEach((_, n) => {
        const across = x(xs[n]), down = y(ys[n]), radius = Math.max(sizes[n] / 2, 0);
        context.beginPath();
        if (shape === "circle") context.arc(across, down, radius, 0, 2 * Math.PI);
        else for (const [dx, dy] of SHAPES[shape]) context.lineTo(across + radius * dx, down + radius * dy);
        context.closePath();
        if (fills[n]) Object.assign(context, { fillStyle: paint(fills[n]) }).fill();
        if (line && lineWidth) Object.assign(context, { strokeStyle: paint(line), lineWidth }).stroke();
      });
    }
    for (const [xs, ys, strings, ...style] of texts) xs.forEach((_, n) => letter(strings[n], x(xs[n]), y(ys[n]), ...style));
    context.restore();
  }

  return {
    show({ panels, size: [width, height], box: [, , across, down], ink: colour }) {
      ink = colour;
      context = freshContext(canvas, across, down);
      const scale = Math.min(across / width, down / height);
      context.translate((across - scale * width) / 2, (down - scale * height) / 2);
      context.scale(scale, scale);
      panels.forEach(panel);
    },
    remove: () => canvas.remove(),
  };
};
