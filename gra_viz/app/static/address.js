// The address bar. Steps rewrite the address; another page or lesson stop adds to the browser's history.

const REWRITE_DELAY = 350; // Browsers refuse more than a few rewrites a second.

function placeOf(query) {
  const fields = new URLSearchParams(query);
  return `${fields.get("page")} ${fields.get("lesson")}`;
}

function followAddress(model, send, listen) {
  let latest, timer;
  let travels = 0; // presses of Back and Forward
  const rewrite = () => {
    if (timer) history.replaceState(null, "", `?${latest}`);
    timer = clearTimeout(timer);
  };
  listen("popstate", () => {
    latest = timer = clearTimeout(timer);
    send("travel", { query: location.search.slice(1), count: ++travels });
  });
  // The query and the frame come in one message, which has been applied whole by the next microtask.
  model.on("frame", () => queueMicrotask(() => {
    const { query, frame } = model;
    // A frame from before the server heard of Back would otherwise wipe out the way forward.
    if (frame[3] !== travels || query === latest) return;
    if (latest !== undefined && placeOf(query) !== placeOf(latest)) {
      rewrite();
      history.pushState(null, "", `?${query}`);
    } else timer ??= setTimeout(rewrite, REWRITE_DELAY);
    latest = query;
  }));
}

// What this tab remembers across a reload. A browser may refuse to store anything.
function recall() {
  try {
    return JSON.parse(sessionStorage.getItem("gra-viz")) ?? {};
  } catch {
    return {};
  }
}

function remember(memory) {
  try {
    sessionStorage.setItem("gra-viz", JSON.stringify(memory));
  } catch {}
}
