// Keeps the page current, and says so when it cannot. The alarm strip is asked for each second, and the page itself
// at its own pace, or at once when the alarms change.
"use strict";
(() => {
  const PATIENCE_MS = { strip: 5000, page: 20000, form: 10000 };
  const main = document.querySelector("main");
  const strip = document.getElementById("strip");
  const banner = document.getElementById("lost");
  const refusal = document.getElementById("refusal");
  const failures = { strip: null, page: null };
  let title = document.title;
  let [pageAt, stripAt] = [Date.now(), Date.now()];
  let pending = null;
  let pressed = false;

  // Gives the answer as a document, and why it is not the one wanted: server, login, database or page.
  async function ask(url, kind, options = {}) {
    try {
      const reply = await fetch(url, { ...options, redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS[kind]) });
      if (reply.type === "opaqueredirect") return { failure: kind === "form" ? null : "login" };
      const page = new DOMParser().parseFromString(await reply.text(), "text/html");
      if (reply.ok) return { page, failure: null };
      const ours = page.getElementById("failure");
      return { page, failure: !ours && reply.status > 500 ? "server" : reply.status === 503 ? "database" : "page" };
    } catch {
      return { failure: "server" };
    }
  }

  function report() {
    const failure = failures.strip ?? failures.page;
    const old = failure && !(failure === "database" && main.hasAttribute("data-independent"));
    banner.hidden = !failure;
    banner.dataset.failure = failure ?? "";
    if (banner.querySelector("time").textContent !== main.dataset.time) banner.querySelector("time").textContent = main.dataset.time;
    document.body.classList.toggle("lost", Boolean(old));
    const waiting = Number(strip?.dataset.waiting ?? 0);
    document.title = (failure ? "(?) " : waiting ? `(${waiting}) ` : "") + title;
    document.dispatchEvent(new Event("pumphouse:updated"));
  }

  async function fetchPage() {
    const { page, failure } = await ask(location.href, "page");
    pageAt = Date.now();
    const fresh = failure ? null : page.querySelector("main");
    failures.page = fresh ? null : (failure ?? "page");
    if (fresh && page.getElementById("strip") && !strip) location.reload();
    // What is under a finger must not move between press and release.
    if (fresh && !pressed) {
      title = page.title;
      morph(main, fresh);
    }
    report();
  }

  const refresh = () => (pending ??= fetchPage().finally(() => (pending = null)));

  async function beat() {
    if (strip) {
      const { page, failure } = await ask("/strip", "strip");
      const fresh = failure ? null : page.getElementById("strip");
      if (fresh) morph(strip, fresh);
      failures.strip = !fresh ? (failure ?? "server") : fresh.dataset.known === "true" ? null : "database";
      stripAt = Date.now();
      report();
    }
    const every = Number(main.dataset.every) * 1000;
    const changed = strip && strip.dataset.signature !== main.dataset.signature;
    if (every && (changed || failures.page || Date.now() - pageAt > every - 500)) refresh();
    setTimeout(beat, 1000);
  }

  // A form marked so is sent without leaving the page, which may hold other half-filled forms and zoomed charts.
  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!form.hasAttribute("data-quiet")) return;
    event.preventDefault();
    const url = event.submitter?.getAttribute("formaction") ?? form.getAttribute("action");
    const { page, failure } = await ask(url, "form", { method: "POST", body: new URLSearchParams(new FormData(form)) });
    const said = page?.querySelector("#failure h1") ?? banner.querySelector("[data-when=server]");
    refusal.textContent = failure ? `${refusal.dataset.lead} ${said.textContent}` : "";
    refusal.hidden = !failure;
    if (!failure) {
      form.reset();
      form.closest("details")?.removeAttribute("open");
    }
    await pending;
    refresh();
  });

  refusal.addEventListener("click", () => (refusal.hidden = true));
  main.addEventListener("pointerdown", (event) => (pressed = Boolean(event.target.closest("a, button, summary"))));
  for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => (pressed = false));
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") document.querySelector("details.menu").open = false;
  });
  // A phone that has slept shows old values until its first answer.
  document.addEventListener("visibilitychange", () => {
    if (strip && !document.hidden && Date.now() - stripAt > 10000) document.body.classList.add("lost");
  });
  setTimeout(beat, 500);
})();
