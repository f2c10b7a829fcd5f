// The browser's side of sheet.Sheet.

const SCRUB_DELAY = 60;
const PIECE_LENGTH = 2 ** 19;

// Makes `target`'s children equal to `source`'s, touching only what differs, so that focus, open menus
// and a click in progress survive an update.
function morph(target, source) {
  const wanted = [...source.childNodes];
  wanted.forEach((node, index) => {
    const old = target.childNodes[index];
    if (!old) target.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (node.nodeType !== Node.ELEMENT_NODE) {
      if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
    } else if (!old.isEqualNode(node)) {
      const { value, checked } = node;
      for (const { name } of [...old.attributes]) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) {
        if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      }
      morph(old, node);
      if (old.type === "checkbox") old.checked = checked;
      else if (old.matches("select, input:not([type=file], :active)")) old.value = value;
    }
  });
  while (target.childNodes.length > wanted.length) target.lastChild.remove();
}

// A choice in a menu closes it, and the menu from which it was opened.
function closeMenus(control) {
  if (!control.closest(":popover-open")) return;
  control.getRootNode().querySelectorAll(":popover-open").forEach((menu) => menu.hidePopover());
}

function asBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(file);
  });
}

// A message that is too large ends the connection: past 10 MiB in Jupyter, and less behind some proxies.
// So a file goes in pieces. Each waits for the last to be received, because a notebook joins waiting messages.
function uploader(model) {
  let received = () => {};
  let turn = Promise.resolve();
  model.on("msg:custom", () => received());

  async function sendFile(file, action, limit) {
    const value = { name: file.name, size: file.size };
    if (file.size > limit) return model.send_msg({ action, value });
    const content = await asBase64(file).catch(() => null);
    if (content === null) return model.send_msg({ action, value: { ...value, unreadable: true } });
    for (let start = 0, last = false; !last; start += PIECE_LENGTH) {
      last = start + PIECE_LENGTH >= content.length;
      const piece = content.slice(start, start + PIECE_LENGTH);
      await new Promise((resolve) => {
        received = resolve;
        model.send_msg({ piece, start, ...(last && { action, value }) });
      });
    }
  }

  return (input) => {
    const [file] = input.files;
    if (file) turn = turn.then(() => sendFile(file, input.dataset.action, Number(input.dataset.limit)));
    input.value = "";
    closeMenus(input);
  };
}

function listenToControls(root, send, upload) {
  let scrubbing;
  root.addEventListener("click", ({ target }) => {
    const control = target.closest("button[data-action]");
    if (!control) return;
    closeMenus(control);
    // The clipboard accepts text only during the click itself.
    if (control.dataset.action === "copy_link") window.dispatchEvent(new Event("gra-copy-link"));
    else send(control.dataset.action, control.dataset.value ?? "");
  });
  root.addEventListener("change", ({ target }) => {
    if (!target.dataset.action || target.type === "range") return;
    if (target.type === "file") upload(target);
    else send(target.dataset.action, target.type === "checkbox" ? target.checked : target.value);
  });
  root.addEventListener("input", ({ target }) => {
    if (!target.dataset.action || target.type !== "range") return;
    const waiting = scrubbing !== undefined;
    scrubbing = target.value;
    if (waiting) return;
    setTimeout(() => {
      send(target.dataset.action, scrubbing);
      scrubbing = undefined;
    }, SCRUB_DELAY);
  });
}

export function render({ model }) {
  const root = document.createElement("div");
  root.className = "gra";
  root.innerHTML = model.template;
  const send = (action, value) => model.send_msg({ action, value });

  model.get_child("slots").forEach((child, index) => {
    const slot = root.querySelector(`[data-slot="${model.slot_names[index]}"]`);
    child.inert = "canvas" in slot.dataset; // the slot takes the pointer, and the figure no focus
    slot.append(child);
  });

  const shown = {};
  const write = () => {
    for (const [name, html] of Object.entries(model.parts)) {
      if (shown[name] === html) continue;
      shown[name] = html;
      const draft = document.createElement("template");
      draft.innerHTML = html;
      morph(root.querySelector(`[data-part="${name}"]`), draft.content);
    }
  };
  const mark = () => Object.assign(root.dataset, model.states);
  model.on("parts", write);
  model.on("states", mark);
  write();
  mark();

  listenToControls(root, send, uploader(model));
  const observer = listenToCanvases(root, model, send);
  model.on("remove", () => observer.disconnect());
  return root;
}
