// Keeps the page current, and says so when it cannot.
async function refresh() {
  let fresh = null;
  try {
    const reply = await fetch(location.href, { signal: AbortSignal.timeout(10000) });
    fresh = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main");
  } catch {
    // The banner below reports it.
  }
  if (fresh) document.querySelector("main").replaceWith(fresh);
  document.getElementById("lost").hidden = Boolean(fresh);
  setTimeout(refresh, 2000);
}
setTimeout(refresh, 2000);
