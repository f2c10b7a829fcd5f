// A player draws a picture's `Motion` in the browser. `players[name](holder, send)` makes one inside the element
// `holder`, and returns an object with `show(motion)` and `remove()`. A motion holds its scene's data, its `box` as
// [x, y, width, height] from the holder's bottom left corner, the type's size `font`, and the colours `ink` and
// `page`. `send(action, value)` calls an action of the page.
const players = {};

const TYPED = {
  int8: Int8Array, uint8: Uint8Array, int16: Int16Array, uint16: Uint16Array, int32: Int32Array,
  uint32: Uint32Array, float32: Float32Array, float64: Float64Array,
};

// For JSON.parse: restores the arrays that lively.py packed.
function unpackArrays(_, value) {
  if (!value?.typed) return value;
  const text = atob(value.bytes), bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new TYPED[value.typed](bytes.buffer);
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// Clears `canvas` at this size in CSS pixels, and returns a context that draws in those, sharp on any screen.
function freshContext(canvas, width, height) {
  const ratio = devicePixelRatio, across = Math.round(width * ratio), down = Math.round(height * ratio);
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

// An element with these properties and children.
function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// Puts a player that has controls of its own into its holder, which is then no longer a mere image, and keeps the
// page from taking the player's clicks for clicks on a picture. Returns the function that takes it out again.
function occupy(holder, root) {
  const role = holder.getAttribute("role"), tabbing = holder.getAttribute("tabindex");
  root.classList.add("player");
  for (const name of ["click", "pointermove"]) root.addEventListener(name, (event) => event.stopPropagation());
  holder.setAttribute("role", "group");
  holder.removeAttribute("tabindex");
  holder.append(root);
  return () => {
    root.remove();
    if (role) holder.setAttribute("role", role);
    if (tabbing) holder.setAttribute("tabindex", tabbing);
  };
}

// H = −Σ J s s − Σ h s + offset, for a model that scenes/model.py has packed.
function energyOf({ first, second, coupling, fields, offset }, spins) {
  let energy = offset;
  for (let bond = 0; bond < coupling.length; bond++) energy -= coupling[bond] * spins[first[bond]] * spins[second[bond]];
  for (let site = 0; site < fields.length; site++) energy -= fields[site] * spins[site];
  return energy;
}

// An energy of this model in words, with as many decimals as the model asks for.
function energyText({ decimals }, energy) {
  const text = decimals === null ? energy.toPrecision(5) : energy.toFixed(decimals);
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}
