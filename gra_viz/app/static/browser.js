// The browser's side of browser.Browser: address bar, keys, clipboard, downloads and a lost connection.

const TYPING = "input:not([type=checkbox], [type=file]), select, textarea, [contenteditable]";
const PRESSABLE = "button, input, a, summary";
const hears = (page, key) => page === "explorer" || (page === "lesson" && ["p", "d", "l"].includes(key));

function download({ name, type, content }) {
  const bytes = Uint8Array.from(atob(content), (character) => character.charCodeAt(0));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A room's plain http address has no navigator.clipboard.
async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text).then(() => true, () => false);
  const field = document.body.appendChild(document.createElement("textarea"));
  field.value = text;
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  return copied;
}

export function render({ model, el, view }) {
  const send = (action, value) => model.send_msg({ action, value });
  const address = () => `${location.origin}${location.pathname}?${model.query}`;
  const stop = new AbortController();
  const listen = (name, handler, on = window) => on.addEventListener(name, handler, { signal: stop.signal });
  const sheet = el.getRootNode().host.closest(".gra");

  if (model.owns_page) {
    followAddress(model, send, listen);
    model.on("memory", () => remember(model.memory));
  }
  model.on("frame", () => {
    const [number, step, wanted] = model.frame;
    stopEchoes();
    // Bokeh paints in the next animation frame; the timer after that runs once it has.
    requestAnimationFrame(() => setTimeout(() => {
      Object.assign(document.documentElement.dataset, { step, frame: number });
      if (wanted) send("painted", number);
    }));
  });
  model.on("msg:custom", download);

  let pointed = false;
  window.addEventListener("pointerdown", () => (pointed = true), { signal: stop.signal, capture: true });
  // Keys are heard as they bubble, so that a picture with the focus can take them first.
  const pressed = (event) => {
    const path = event.composedPath();
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (event.key === "Tab") pointed = false;
    // A notebook cannot see into our fields, and would take what is typed there for its own shortcuts.
    if (!model.owns_page && path[0].matches(TYPING)) event.stopPropagation();
    if (event.defaultPrevented) return;
    if (event.ctrlKey || event.metaKey || event.altKey || path[0].matches?.(TYPING)) return;
    // Space presses a control that was reached by Tab. After a click, it plays.
    if (event.key === " " && !pointed && path[0].matches?.(PRESSABLE)) return;
    if (event.key === "?") sheet.querySelector("#help").togglePopover();
    else if (event.key === "Escape" && sheet.querySelector(":popover-open")) return;
    else if (model.keys.includes(key) && hears(sheet.dataset.page, key)) send("key", key);
    else return;
    event.preventDefault();
  };
  listen("keydown", pressed, model.owns_page ? window : sheet);
  listen("keyup", (event) => {
    if (event.key === " " && pointed && !event.composedPath()[0].matches?.(TYPING)) event.preventDefault();
  });
  listen("gra-copy-link", async () => {
    const link = address();
    send("copied", { link, copied: await copy(link) });
  });

  view.model.document.on_event("connection_lost", () => {
    const banner = sheet.querySelector(".lost");
    banner.querySelector("a").href = address();
    banner.hidden = false;
  });
  sheet.querySelector("[data-action=copy_link]").hidden = !model.owns_page;
  stopEchoes();
  model.on("remove", () => stop.abort());
  send("ready", {
    query: model.owns_page ? location.search.slice(1) : "",
    dark: matchMedia("(prefers-color-scheme: dark)").matches,
    memory: model.owns_page ? recall() : {},
  });
}
