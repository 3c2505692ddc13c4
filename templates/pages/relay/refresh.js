// Swaps in a fresh copy of the page, unless the visitor is selecting text or has tabbed to a link in it.
const everyMs = document.documentElement.dataset.refreshSeconds * 1000;
const offline = document.getElementById("offline");

async function refresh() {
  try {
    if (document.hidden) return;
    const reply = await fetch(location.href, { signal: AbortSignal.timeout(8000) });
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main");
    offline.hidden = fresh !== null;
    const main = document.querySelector("main");
    if (!fresh || !getSelection().isCollapsed || main.querySelector(":focus-visible")) return;
    const scrolled = [...main.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
    main.replaceWith(fresh);
    for (const [index, box] of fresh.querySelectorAll(".scroll").entries()) box.scrollLeft = scrolled[index] ?? 0;
  } catch {
    offline.hidden = false;
  } finally {
    setTimeout(refresh, everyMs);
  }
}

setTimeout(refresh, everyMs);
