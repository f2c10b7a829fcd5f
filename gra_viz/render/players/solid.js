// A solid that turns under a drag. scenes/solid_figure.py makes its data, and projects and shades its still alike.
players.solid = (holder, send) => {
  const DRAG_PIXELS = 4, KEY_DEGREES = 10, STEEPEST = 89, MOST_SEAMED_IN_A_DRAG = 5000;
  const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const canvas = document.createElement("canvas"), listening = new AbortController();
  canvas.dataset.player = "solid";
  canvas.style.cssText = "position: absolute; left: 0; top: 0; pointer-events: none";
  const { touchAction, cursor, isolation } = holder.style;
  Object.assign(holder.style, { touchAction: "none", cursor: "grab", isolation: "isolate" });
  holder.append(canvas);

  let motion, turn, drag, dragged, frame, orders;
  // The turns that the server may yet echo, ending with the last that was sent. Its frames do not undo a drag.
  let echoes = [];

  function axesOnScreen() {
    const [yaw, pitch] = turn.map((degrees) => (degrees * Math.PI) / 180);
    const right = [-Math.sin(yaw), 0, Math.cos(yaw)], up = [0, -1, 0], near = [-Math.cos(yaw), 0, -Math.sin(yaw)];
    const cos = Math.cos(pitch), sin = Math.sin(pitch);
    return right.map((across, axis) => [across, cos * up[axis] - sin * near[axis], sin * up[axis] + cos * near[axis]]);
  }

  // Runs of faces with one side and colour, from far to near. Their order depends only on the nearest corner.
  function batches({ cells, sides, tints, colours }, signs, outward) {
    const [, rows, columns] = motion.shape, runs = new Map(), kinds = 2 * colours.length;
    for (let face = 0; face < cells.length; face++) {
      const side = sides[face], axis = side >> 1, index = cells[face];
      if ((side % 2 === 1) === (signs[axis] > 0) !== outward) continue;
      const cell = [Math.floor(index / (rows * columns)), Math.floor(index / columns) % rows, index % columns];
      const layer = outward ? signs[0] * cell[0] + signs[1] * cell[1] + signs[2] * cell[2] : 0;
      const key = layer * kinds + 6 * tints[face] + side;
      if (!runs.has(key)) runs.set(key, { side, colour: [...colours.subarray(3 * tints[face], 3 * tints[face] + 3)], corners: [] });
      cell[axis] += side % 2;
      runs.get(key).corners.push(...cell);
    }
    return [...runs].sort(([one], [other]) => one - other).map(([, run]) => run);
  }

  function draw() {
    frame = undefined;
    const { shape, scale, style, box: [left, bottom, width, height] } = motion;
    const context = freshContext(canvas, 2 * left + width, 2 * bottom + height), ratio = devicePixelRatio;
    // The marks of the figure lie over the solid, unless they were made for another turn.
    const ahead = turn.join() !== motion.turn.join();
    Object.assign(canvas.style, { zIndex: ahead ? 1 : -1, background: ahead ? motion.page : "none" });
    canvas.dataset.turn = turn.map((degrees) => degrees.toFixed(0)).join();

    const axes = axesOnScreen(), signs = axes.map(([, , near]) => (near > 0 ? 1 : -1));
    const dx = axes.map(([right]) => scale * right), dy = axes.map(([, up]) => -scale * up);
    const along = (steps, a, b, c) => steps[0] * a + steps[1] * b + steps[2] * c;
    const x0 = left + (width - along(dx, ...shape)) / 2, y0 = bottom + (height - along(dy, ...shape)) / 2;
    const order = (orders[signs] ??= [batches(motion.walls, signs, false), batches(motion.faces, signs, true)]);

    // Each face is a unit square under a transform, which a canvas without a GPU fills faster than a path.
    const squares = ({ side, corners }, fill, inset) => {
      const u = ((side >> 1) + 1) % 3, v = (u + 1) % 3;
      context.fillStyle = fill;
      for (let at = 0; at < corners.length; at += 3) {
        const x = x0 + along(dx, corners[at], corners[at + 1], corners[at + 2]);
        const y = y0 + along(dy, corners[at], corners[at + 1], corners[at + 2]);
        context.setTransform(ratio * dx[u], ratio * dy[u], ratio * dx[v], ratio * dy[v], ratio * x, ratio * y);
        context.fillRect(inset, inset, 1 - 2 * inset, 1 - 2 * inset);
      }
    };
    const wires = (near) => {
      context.setTransform(ratio, 0, 0, ratio, 0, 0);
      Object.assign(context, { strokeStyle: style.wire, lineWidth: 1.1, globalAlpha: near ? 0.55 : 1 });
      for (let axis = 0; axis < 3; axis++) {
        for (let edge = 0; edge < 4; edge++) {
          const u = (axis + 1) % 3, v = (axis + 2) % 3, start = [0, 0, 0];
          start[u] = (edge & 1) * shape[u];
          start[v] = (edge >> 1) * shape[v];
          if ((start[u] > 0 === signs[u] > 0 && start[v] > 0 === signs[v] > 0) !== near) continue;
          const x = x0 + along(dx, ...start), y = y0 + along(dy, ...start);
          context.beginPath();
          context.moveTo(x, y);
          context.lineTo(x + dx[axis] * shape[axis], y + dy[axis] * shape[axis]);
          context.stroke();
        }
      }
    };

    context.globalAlpha = style.faint;
    for (const run of order[0]) squares(run, `rgb(${run.colour})`, 0);
    wires(false);
    const seamed = motion.seamed && !(drag?.moved && motion.faces.cells.length > MOST_SEAMED_IN_A_DRAG);
    for (const run of order[1]) {
      const lit = along(style.light, ...axes[run.side >> 1]) * (run.side % 2 ? 1 : -1);
      const shade = (share) => `rgb(${run.colour.map((part) => Math.round(part * share * Math.min(style.ambient + lit, 1)))})`;
      if (seamed) squares(run, shade(0.62), -0.2 / scale);
      squares(run, shade(1), (seamed ? 0.45 : -0.3) / scale);
    }
    wires(true);
  }

  const redraw = () => (frame ??= requestAnimationFrame(draw));

  function turnTo(yaw, pitch) {
    turn = [((Math.round(yaw * 10) % 3600) + 3600) % 3600 / 10, clamp(Math.round(pitch * 10) / 10, -STEEPEST, STEEPEST)];
    redraw();
  }

  // Turns are compared to the degree, and round the circle, as a link may hold them so.
  const same = (one, other) => one.every((degrees, axis) => Math.abs(degrees - other[axis]) % 360 < 0.01);

  function report() {
    turnTo(Math.round(turn[0]), Math.round(turn[1]));
    if (same(turn, echoes.at(-1) ?? motion.turn)) return void (echoes.length || (turn = motion.turn));
    echoes = [...(echoes.length ? echoes : [motion.turn]), turn];
    send("turn", turn.join());
  }

  const listen = (type, handle) => holder.addEventListener(type, handle, { capture: true, signal: listening.signal });
  listen("pointerdown", (event) => {
    if (drag || event.button) return;
    dragged = false;
    drag = { pointer: event.pointerId, x: event.clientX, y: event.clientY, from: turn, moved: false };
    holder.setPointerCapture(event.pointerId);
  });
  listen("pointermove", (event) => {
    if (drag?.pointer !== event.pointerId) return;
    const across = event.clientX - drag.x, down = event.clientY - drag.y;
    if (!(drag.moved ||= Math.hypot(across, down) > DRAG_PIXELS)) return;
    event.stopImmediatePropagation();
    holder.style.cursor = "grabbing";
    const pace = 180 / Math.min(motion.box[2], motion.box[3]);
    turnTo(drag.from[0] + pace * across, drag.from[1] + pace * down);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    listen(type, (event) => {
      if (drag?.pointer !== event.pointerId) return;
      dragged = drag.moved;
      drag = undefined;
      holder.style.cursor = "grab";
      if (dragged) report();
    });
  }
  listen("click", (event) => {
    if (dragged) event.stopImmediatePropagation();
    dragged = false;
  });

  return {
    show(next) {
      motion = next;
      orders = {};
      const stale = echoes.some((echo) => same(echo, next.turn)) && !same(echoes.at(-1), next.turn);
      if (!stale) echoes = [];
      if (!stale && !drag?.moved) turn = next.turn;
      cancelAnimationFrame(frame);
      draw();
    },
    key(name) {
      if (!Object.hasOwn(KEYS, name)) return false;
      turnTo(turn[0] + KEY_DEGREES * KEYS[name][0], turn[1] + KEY_DEGREES * KEYS[name][1]);
      report();
      return true;
    },
    remove() {
      listening.abort();
      cancelAnimationFrame(frame);
      canvas.remove();
      Object.assign(holder.style, { touchAction, cursor, isolation });
    },
  };
};
