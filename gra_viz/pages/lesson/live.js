// The browser's side of page.LessonView: it runs the lesson's app on pages that the server sends when asked.
export function render({ model }) {
  const root = element("div", { className: "gra lesson", tabIndex: -1 });
  const send = (action, value) => model.send_msg({ action, value });
  const waiting = new Map();
  model.on("msg:custom", ({ index, page, fault }) => {
    const [resolve, reject] = waiting.get(index) ?? [];
    if (page) resolve?.(page);
    else reject?.(new Error(fault));
  });
  const app = lessonApp(root, {
    contents: model.contents,
    keys: model.owns_page ? window : root,
    load: (index) => new Promise((...settle) => (waiting.set(index, settle), send("load", index))),
    moved: (index) => send("moved", index),
    explorer() {
      const button = element("button", { type: "button", className: "quiet" }, "Open in the explorer");
      return [button, (index) => (button.onclick = () => send("explore", index))];
    },
  });
  const look = () => {
    Object.assign(root.dataset, model.look);
    app.refresh();
  };
  const follow = () => app.go(model.wanted[0]);
  model.on("look", look);
  model.on("wanted", follow);
  model.on("remove", app.remove);
  look();
  // Messages are heard only once the view has been rendered.
  setTimeout(follow);
  return root;
}
