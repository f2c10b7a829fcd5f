// <gra-calls> draws the icicle chart of pages/explorer/call_chart.py. It keeps the chart in its shadow, which a
// sheet's updates leave alone, and tells the server which edition it holds so that the chart travels once.
class CallChart extends HTMLElement {
  static observedAttributes = ["edition", "chart", "tick"];
  static css = `
    .plot { position: absolute; inset: 0 var(--thumb) 0 calc(var(--labels) + var(--thumb)); cursor: pointer; }
    .labels { position: absolute; inset: 0 auto 0 0; width: var(--labels); }
    .plot > *, .label { position: absolute; box-sizing: border-box; }
    .call { min-width: 1px; min-height: 2px; border-bottom: 1px solid transparent; background-clip: padding-box !important; }
    .call:hover { outline: 1px solid var(--ink); z-index: 1; }
    .now { inset: -1px auto -0.4em; width: 2px; margin-left: -1px; background: var(--accent); z-index: 2; }
    .generation { top: calc(100% + 3px); height: 8px; width: 1px; background: var(--edge); }
    .now, .generation { pointer-events: none; }
    .label { right: 0; display: flex; gap: 0.3em; align-items: center; font-size: 0.8em; line-height: 1; white-space: nowrap; color: var(--muted); cursor: default; }
    .note { top: 100%; height: 14px; font-style: italic; }
    .label b { min-width: 2.6em; text-align: right; font-weight: inherit; color: var(--ink); }
    .label.most { font-weight: 700; color: var(--ink); }
    .tip { position: absolute; top: calc(100% + 1.2em); z-index: 150; width: max-content; max-width: min(24em, 100%); box-sizing: border-box;
      padding: 0.3em 0.6em; white-space: normal; pointer-events: none; color: var(--ink); background: var(--card);
      border: 1px solid var(--edge); border-radius: 0.4em; box-shadow: 0 2px 12px #0003; }
    .tip:empty { display: none; }`;
  held = "";

  constructor() {
    super();
    const root = this.attachShadow({ mode: "open" });
    root.addEventListener("pointermove", (event) => this.explain(event));
    this.addEventListener("pointerleave", () => this.tip?.replaceChildren());
    root.addEventListener("click", ({ target, clientX }) => {
      if (!this.plot?.contains(target)) return;
      const { left, width } = this.plot.getBoundingClientRect();
      this.tell(target.step ? { step: target.step } : { tick: Math.round((this.length * (clientX - left)) / width) });
    });
  }

  // A sheet sends the value of a control that changes to the control's action.
  tell(message) {
    this.value = message;
    this.dispatchEvent(new Event("change", { bubbles: true }));
  }

  // Attributes change one by one, so they are read once all have.
  attributeChangedCallback() {
    this.updating ??= Promise.resolve().then(() => {
      this.updating = undefined;
      const edition = this.getAttribute("edition"), chart = this.getAttribute("chart");
      if (edition !== this.held) {
        this.shadowRoot.replaceChildren();
        this.held = chart ? edition : "";
        if (chart) this.draw(JSON.parse(chart));
        if (edition) this.tell({ held: this.held });
      }
      if (this.held) this.now.style.left = `${(100 * this.getAttribute("tick")) / this.length}%`;
    });
  }

  draw({ length, boxes, rows, generations, note }) {
    const add = (parent, name, className, style = {}, textContent = "") => {
      const element = parent.appendChild(Object.assign(document.createElement(name), { className, textContent }));
      Object.assign(element.style, style);
      return element;
    };
    const root = this.shadowRoot, along = (ticks) => `${(100 * ticks) / length}%`;
    this.length = length;
    add(root, "style", "", {}, CallChart.css);
    // Four labels fit. In a deep recursion the levels that gain least share one thin row's room, and get only a tooltip.
    const ranked = rows.slice(1).sort((one, other) => other[2] - one[2]), most = Math.max(...rows.map((row) => row[2]));
    const labelled = new Set([rows[0], ...ranked.slice(0, 3)]);
    const tops = [0], thin = 0.7 / Math.max(rows.length - labelled.size, 3);
    for (const row of rows.length ? rows : [undefined]) tops.push(tops.at(-1) + (labelled.has(row) ? 1 : thin));
    const down = (units) => `${(100 * units) / Math.max(tops.at(-1), 3)}%`;
    const band = (level) => ({ top: down(tops[level]), height: down(tops[level + 1] - tops[level]) });

    const labels = add(root, "div", "labels");
    rows.forEach((row, level) => {
      if (!labelled.has(row)) return;
      const [size, percent, share, words] = row;
      const label = add(labels, "span", share && share === most ? "label most" : "label", band(level), size);
      add(label, "b", "", {}, percent).words = label.words = words;
    });
    add(labels, "span", "label note", {}, note[0]).words = note[1];
    this.plot = add(root, "div", "plot");
    boxes.forEach(([level, start, end, strength, step, words], index) => {
      const background = strength
        ? `color-mix(in srgb, #f2760f ${Math.round(24 + 76 * strength)}%, var(--card))`
        : "color-mix(in srgb, var(--muted) 22%, var(--card))";
      const box = add(this.plot, "div", "call", { left: along(start), width: `calc(${along(end - start)} - 1px)`, ...band(level), background });
      Object.assign(box, { step, words: index ? `${words} ${rows[level][3]}` : words });
    });
    for (const tick of generations) add(this.plot, "div", "generation", { left: along(tick) });
    this.now = add(this.plot, "div", "now");
    this.tip = add(root, "div", "tip");
    this.tip.role = "tooltip";
  }

  explain({ target, clientX }) {
    this.tip.textContent = target.words ?? "";
    const { left, width } = this.getBoundingClientRect(), own = this.tip.offsetWidth;
    this.tip.style.left = `${clamp(clientX - left - own / 2, 0, width - own)}px`;
  }
}
if (!customElements.get("gra-calls")) customElements.define("gra-calls", CallChart);
