// The lesson's app, for the live page and the offline file alike. It fills `root`, and asks its `host` for the rest:
//   contents        each stop's name and title
//   load(index)     a promise of that stop's page, as lesson/book.py packs it
//   moved(index)    hears that the learner went to another stop
//   explorer()      makes the control "Open in the explorer", and returns it with a function that aims it at a stop
//   keys            the element on which keys are heard
function lessonApp(root, host) {
  const SMALLEST_TYPE = 0.66;
  const { contents } = host, stage = lessonStage(), listening = new AbortController();
  const part = (name, className, ...children) => element(name, { className }, ...children);
  const button = (text, onclick, properties) => element("button", { type: "button", onclick, ...properties }, text);
  const pages = new Map();
  let index = -1, page, plate, guess, revealed, noted = false;
  let lit; // whether the answer's picture is on show, which it is until the learner asks for another

  const count = part("span", "stop-count"), title = element("h2", { ariaLive: "polite" });
  const text = part("div", "stop-text"), question = part("div", "stop-question");
  const choices = element("div", { className: "stop-choices", role: "group", ariaLabel: "Your guess" });
  const answer = element("div", { className: "stop-answer", role: "status" });
  const reveal = button("Show the answer", toggleAnswer, { className: "stop-reveal", title: "A" });
  const task = part("div", "stop-task", question, choices, reveal, answer);
  const notes = element("section", { className: "stop-notes", ariaLabel: "Notes", tabIndex: 0, hidden: true });
  const words = part("div", "stop-words", text, task);
  const noter = button("Notes", toggleNotes, { className: "quiet", title: "The lecturer’s notes (N)" });
  const [explorer, aim] = host.explorer();
  const previous = button("Previous", () => turn(index - 1), { title: "Page Up" });
  const next = button("Next", () => turn(index + 1), { className: "primary", title: "Page Down" });
  const names = contents.map((stop, n) => `${n + 1}. ${stop.title}`);
  const dots = names.map((name, n) => button("", () => turn(n), { title: name, ariaLabel: name }));
  const menu = element("select", { ariaLabel: "Lesson stop", onchange: () => turn(menu.selectedIndex) });
  menu.append(...names.map((name, n) => new Option(name, n + 1)));
  const body = part("div", "stop", element("header", {}, title), words, stage.figure, notes);
  const moves = element("nav", { className: "stop-moves", ariaLabel: "Stops" }, part("div", "stop-dots", count, ...dots), previous, menu, next);
  root.append(body, part("div", "stop-footer", part("div", "stop-tools", noter, explorer), moves));

  async function unpack(packed) {
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return JSON.parse(await new Response(stream).text(), unpackArrays);
  }

  function fetched(wanted) {
    if (!pages.has(wanted)) {
      pages.set(wanted, host.load(wanted).then(unpack));
      pages.get(wanted).catch(() => pages.delete(wanted));
    }
    return pages.get(wanted);
  }

  function turn(wanted) {
    if (wanted === index || !contents[wanted]) return;
    go(wanted);
    host.moved(wanted);
  }

  async function go(wanted) {
    if (wanted === index) return;
    index = wanted;
    count.textContent = `${index + 1} / ${contents.length}`;
    title.textContent = contents[index].title;
    dots.forEach((dot, n) => (dot.ariaCurrent = n === index ? "step" : null));
    menu.selectedIndex = index;
    previous.disabled = index === 0;
    next.disabled = index === contents.length - 1;
    root.scrollTop = 0;
    delete root.dataset.stop;
    open(undefined, "Working out this stop…");
    body.classList.add("waiting");
    const [loaded, fault] = await fetched(wanted).then((value) => [value], (error) => [undefined, error.message]);
    if (wanted !== index) return;
    body.classList.remove("waiting");
    open(loaded, fault);
    root.dataset.stop = contents[index].name;
    if (contents[index + 1]) fetched(index + 1);
  }

  // Without a page, the message stands in its place.
  function open(loaded, message) {
    [page, plate, guess, revealed, lit] = [loaded, 0, 0, false, false];
    stage.open(page, (number) => ((plate = number), (lit = false), update()));
    task.hidden = !(page?.question || page?.answer || page?.choices.length);
    noter.hidden = !page?.notes;
    explorer.style.visibility = page ? "" : "hidden";
    notes.hidden = true;
    if (!page) return text.replaceChildren(element("p", {}, message));
    text.innerHTML = page.text;
    question.innerHTML = page.question;
    notes.innerHTML = page.notes;
    reveal.hidden = !(page.answer || page.revealed || page.correct);
    const choose = (number) => () => ((guess = guess === number ? 0 : number), update());
    choices.replaceChildren(...page.choices.map((html, n) => Object.assign(button("", choose(n + 1)), { innerHTML: html })));
    aim(index, page.link);
    update();
    fit();
  }

  const answerHtml = () => page.plates[plate]?.answer ?? page.answer;

  function update() {
    [...choices.children].forEach((choice, n) => {
      choice.ariaPressed = guess === n + 1;
      choice.dataset.verdict = !revealed || !page.correct ? "" : page.correct === n + 1 ? "right" : guess === n + 1 ? "wrong" : "";
    });
    reveal.textContent = revealed ? "Hide the answer" : "Show the answer";
    task.classList.toggle("revealed", revealed);
    const html = revealed ? answerHtml() : "";
    if (answer.html !== html) answer.innerHTML = answer.html = html;
    notes.hidden = !(noted && page.notes);
    noter.ariaPressed = noted;
    stage.show(plate, lit);
  }

  // Long words get smaller type, so that a slide never scrolls. They are measured with the answer, so nothing jumps.
  function fit() {
    if (!page || !words.clientHeight) return;
    const draft = element("div", { className: "stop-answer", innerHTML: answerHtml() });
    if (!revealed) task.append(draft);
    const spills = () => words.scrollHeight > words.clientHeight + 1;
    let size = 1;
    do words.style.fontSize = `${size}em`;
    while (spills() && (size -= 0.03) >= SMALLEST_TYPE);
    if (spills()) words.tabIndex = 0;
    else words.removeAttribute("tabindex");
    draft.remove();
  }

  function toggleAnswer() {
    if (!page || reveal.hidden) return;
    lit = revealed = !revealed;
    update();
    if (revealed) answer.scrollIntoView({ block: "nearest" });
  }

  function toggleNotes() {
    if (!page?.notes) return;
    noted = !noted;
    update();
    if (noted) notes.scrollIntoView({ block: "nearest" });
  }

  const back = () => turn(index - 1), on = () => turn(index + 1);
  const keys = { PageUp: back, PageDown: on, ArrowLeft: back, ArrowRight: on, a: toggleAnswer, n: toggleNotes };
  host.keys.addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key, [target] = event.composedPath();
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey && key.length > 1) return;
    // A slider keeps its arrows, but a presenter's clicker must turn the page wherever the focus is.
    const taken = target.matches?.(key.startsWith("Arrow") ? "input, select" : "select, input:not([type=range])");
    if (taken || !root.clientWidth || !Object.hasOwn(keys, key)) return;
    event.preventDefault();
    keys[key]();
  }, { signal: listening.signal });

  const refresh = () => (fit(), stage.draw());
  const observer = new ResizeObserver(() => requestAnimationFrame(refresh));
  observer.observe(root);
  return {
    go,
    refresh, // after a change of theme or of the type's size
    remove() {
      listening.abort();
      observer.disconnect();
      stage.remove();
    },
  };
}
