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
