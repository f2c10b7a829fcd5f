// What the offline file adds to the lesson's app: its data, its two switches, and "#name" addresses.
{
  const VERSION = 1, EXPLORER = "http://localhost:5006/";
  const root = document.querySelector("main"), data = JSON.parse(document.getElementById("lesson-data").textContent);
  if (data.version !== VERSION) {
    root.append(element("p", {}, `This lesson cannot be shown: its data have version ${data.version}, not ${VERSION}.`));
  } else start();

  function start() {
    const { contents, pages } = data;
    const entitle = (index) => (document.title = `${contents[index].title} · gra-viz`);
    const app = lessonApp(root, {
      contents,
      keys: window,
      load: async (index) => pages[index],
      moved: (index) => (location.hash = contents[index].name),
      explorer() {
        const title = "This link works while “gra explore” is running on this computer.";
        const link = element("a", { className: "quiet", target: "_blank", rel: "noreferrer", title });
        link.append(element("span", {}, "Open in the explorer"), " ", element("small", {}, "(needs “gra explore” running)"));
        return [link, (_, query) => (link.href = `${EXPLORER}?${query}`)];
      },
    });

    function follow() {
      const wanted = location.hash.slice(1), number = Number(wanted);
      const places = [({ name }) => name === wanted, ({ was }) => was.includes(number), (_, n) => n + 1 === number];
      const index = places.map((test) => contents.findIndex(test)).find((found) => found >= 0) ?? 0;
      entitle(index);
      app.go(index);
    }
    addEventListener("hashchange", follow);

    // A browser may refuse a file any storage, and then the choice lasts until a reload.
    function toggle(id, key, usual, apply) {
      const control = document.getElementById(id);
      const set = (on) => (apply(on), (control.ariaPressed = on), app.refresh());
      try {
        usual = JSON.parse(sessionStorage.getItem(`gra-lesson-${id}`)) ?? usual;
      } catch {}
      set(usual);
      control.onclick = () => {
        set(control.ariaPressed !== "true");
        try {
          sessionStorage.setItem(`gra-lesson-${id}`, control.ariaPressed);
        } catch {}
      };
      addEventListener("keydown", (event) => {
        const plain = !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || event.target.matches?.("select"));
        if (plain && event.key.toLowerCase() === key) control.click();
      });
    }
    toggle("projector", "p", false, (on) => (root.dataset.projector = on));
    toggle("dark", "d", matchMedia("(prefers-color-scheme: dark)").matches, (on) => (root.dataset.theme = on ? "dark" : "light"));
    follow();
  }
}
