// Shows the page that the address names, without ever reloading: the player plays on.

import { go, withQuery } from "./api.js";
import { empty } from "./dom.js";
import { album, artist } from "./pages/albums.js";
import { audit } from "./pages/audit.js";
import { clusters } from "./pages/clusters.js";
import { copies } from "./pages/copies.js";
import { forYou } from "./pages/for_you.js";
import { overview } from "./pages/overview.js";
import { playlists } from "./pages/playlists.js";
import { rate } from "./pages/rate.js";
import { search } from "./pages/search.js";
import { sql } from "./pages/sql.js";
import { top } from "./pages/top.js";
import { track } from "./pages/track.js";
import { works } from "./pages/works.js";
import { purgePlots } from "./plots.js";

const { document, matchMedia, scrollTo } = globalThis;

const PAGES = { "": overview, clusters, top, tracks: track, works, sql, albums: album, artist, search, playlists, rate, copies, audit, "for-you": forYou };
const main = document.querySelector("main");
let latest = 0;

async function show({ staysPut = false, keepsFocus = false } = {}) {
  const turn = ++latest;
  const [, name, id] = location.pathname.split("/");
  main.setAttribute("aria-busy", true);
  const content = await PAGES[name](id, Object.fromEntries(new URLSearchParams(location.search))).catch(
    (error) => [empty(error.message)],
  );
  if (turn !== latest) return;
  const focused = document.activeElement;
  const isTyping = staysPut && main.contains(focused) && focused.id;
  purgePlots(main);
  main.replaceChildren(...content.flat(9).filter(Boolean));
  main.setAttribute("aria-busy", false);
  document.title = `${main.querySelector("h1")?.textContent ?? "Library"} · collection`;
  for (const link of document.querySelectorAll("header nav a")) {
    if (link.pathname === `/${name}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  if (isTyping) {
    document.getElementById(focused.id)?.replaceWith(focused);
    focused.focus();
  } else if (!staysPut) {
    scrollTo(0, 0);
    if (turn > 1 && !keepsFocus) main.focus({ preventScroll: true });
  }
}

addEventListener("click", (event) => {
  const link = event.target.closest?.("a[href^='/']:not([download])");
  if (!link || event.button || event.metaKey || event.ctrlKey || event.shiftKey) return;
  event.preventDefault();
  go(link.getAttribute("href"));
});
addEventListener("navigated", (event) => show(event.detail));
addEventListener("popstate", () => location.hash || show());

const finder = document.getElementById("find");
let typing;
function find() {
  clearTimeout(typing);
  go(withQuery("/search", { q: finder.q.value }), { replace: location.pathname === "/search", keepsFocus: true });
}
finder.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(find, 250);
});
finder.addEventListener("submit", (event) => {
  event.preventDefault();
  find();
});

const system = matchMedia("(prefers-color-scheme: dark)");
function applyTheme() {
  document.documentElement.dataset.theme = localStorage.theme ?? (system.matches ? "dark" : "light");
  show({ staysPut: true });
}
system.addEventListener("change", applyTheme);
document.getElementById("theme").addEventListener("click", () => {
  localStorage.theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  applyTheme();
});
applyTheme();
