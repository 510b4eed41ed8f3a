// Draws each `.chart` from the figure that the server made: in `data-figure`, or fetched from `data-src` every
// `data-every` seconds. A zoom lasts until it is reset. Plotly is loaded only by a page that has a chart.
"use strict";
(() => {
  const CONFIG = { displayModeBar: false, responsive: true, showTips: false, doubleClick: false };
  const touch = matchMedia("(pointer: coarse)").matches; // a finger must scroll the page, not zoom the chart
  const charts = new WeakMap();
  let loading = null;
  let dragging = false;

  const plotly = () =>
    (loading ??= new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: document.body.dataset.plotly });
      script.onload = () => resolve(window.Plotly);
      script.onerror = () => reject((loading = null));
      document.head.append(script);
    }));

  function parse(text) {
    const style = getComputedStyle(document.body);
    const named = (value) => typeof value === "string" && /^--[a-z-]+$/.test(value);
    return JSON.parse(text, (_key, value) => (named(value) && style.getPropertyValue(value).trim()) || value);
  }

  class Chart {
    constructor(element) {
      Object.assign(this, { element, zoom: {}, text: null, fetchedAt: 0, fetched: null, busy: false, drawn: false });
      this.plot = Object.assign(document.createElement("div"), { className: "plot" });
      this.reset = Object.assign(document.createElement("button"), { type: "button", hidden: true });
      this.reset.textContent = document.body.dataset.reset;
      this.reset.addEventListener("click", () => this.zoomTo({}));
      this.problem = Object.assign(document.createElement("p"), { className: "doubt", hidden: true });
      this.problem.textContent = document.body.dataset.unloaded;
      element.append(this.plot, this.reset, this.problem);
    }

    // A zoomed chart asks for its own stretch of time, in finer detail.
    get source() {
      const url = new URL(this.element.dataset.src, location.href);
      const range = this.element.hasAttribute("data-detail") && this.zoom.xaxis;
      if (range) ["from", "to"].forEach((name, end) => url.searchParams.set(name, range[end].replace(" ", "T")));
      return url.href;
    }

    async update() {
      if (this.busy || dragging) return;
      this.busy = true;
      try {
        const [library, text] = await Promise.all([plotly(), this.element.dataset.figure ?? this.fetch()]);
        if (text !== this.text && !dragging) await this.draw(library, text);
        this.problem.hidden = true;
      } catch {
        this.problem.hidden = document.body.classList.contains("lost");
      } finally {
        this.busy = false;
      }
    }

    async fetch() {
      const url = this.source;
      if (url !== this.fetched?.url || Date.now() - this.fetchedAt > this.element.dataset.every * 1000) {
        const reply = await fetch(url, { redirect: "error", signal: AbortSignal.timeout(30000) });
        if (!reply.ok) throw new Error(reply.statusText);
        [this.fetched, this.fetchedAt] = [{ url, text: await reply.text() }, Date.now()];
      }
      return this.fetched.text;
    }

    async draw(library, text) {
      const { data, layout } = parse(text);
      for (const [axis, range] of Object.entries(this.zoom)) layout[axis] = { ...layout[axis], range, autorange: false };
      if (layout.height) this.element.style.height = `${layout.height}px`;
      delete layout.height;
      await library.react(this.plot, data, { ...layout, dragmode: touch ? false : "zoom", uirevision: null }, CONFIG);
      this.text = text;
      if (this.drawn) return;
      this.drawn = true;
      this.plot.on("plotly_doubleclick", () => this.zoomTo({}));
      this.plot.on("plotly_relayout", (change) => {
        const axes = Object.keys(change).flatMap((key) => key.match(/^[xy]axis\d*(?=\.range)/) ?? []);
        const ranges = axes.map((axis) => [axis, [...this.plot.layout[axis].range]]);
        if (axes.length) this.zoomTo({ ...this.zoom, ...Object.fromEntries(ranges) });
      });
    }

    zoomTo(zoom) {
      [this.zoom, this.text] = [zoom, null];
      this.reset.hidden = !Object.keys(zoom).length;
      this.update();
    }
  }

  const shown = new Set();
  function updateAll() {
    for (const element of document.querySelectorAll(".chart")) {
      if (!charts.has(element)) charts.set(element, new Chart(element));
      shown.add(element);
      charts.get(element).update();
    }
    for (const element of shown) {
      if (!element.isConnected && shown.delete(element)) window.Plotly?.purge(charts.get(element).plot);
    }
  }

  document.addEventListener("pointerdown", (event) => (dragging = Boolean(event.target.closest(".plot"))), true);
  for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => (dragging = false), true);
  document.addEventListener("pumphouse:updated", updateAll);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
    for (const element of shown) charts.get(element).text = null;
  });
  updateAll();
})();
