// A blind best-worst test, and how the scores agree with it.

import { get, post } from "../api.js";
import { card, counted, empty, h } from "../dom.js";
import { trackTable } from "../lists.js";
import { audio, begin } from "../player.js";
import { axis, plot, purgePlots } from "../plots.js";

const ENOUGH = 12; // Rated tracks, from which a calibration is tried.

function test(excerpts, onSaved) {
  const chosen = { best: null, worst: null };
  let [heard, isSaving] = [null, false];
  const problem = h("p.error", { role: "alert" });
  const button = (words, onclick, label) => h("button", { onclick, "aria-label": label }, words);
  const panels = excerpts.map((_, i) =>
    h("div.excerpt", {}, h("button.main", { onclick: () => hear(i), "aria-label": `Hear excerpt ${i + 1}` }, `▶ ${i + 1}`),
      h("div.row", {}, ["best", "worst"].map((end) => button(end === "best" ? "Best" : "Worst", () => mark(end, i), `${i + 1} is ${end}`)))));
  const save = h("button.main", { onclick: submit, disabled: true }, "Save and go on");

  function hear(i) {
    heard = i;
    begin({ track_id: excerpts[i].track_id, title: `Excerpt ${i + 1}`, excerpt: excerpts[i], is_blind: true });
    panels.forEach((panel, j) => panel.classList.toggle("heard", i === j));
  }
  function mark(end, i) {
    for (const other in chosen) if (chosen[other] === i) chosen[other] = null;
    chosen[end] = i;
    panels.forEach((panel, j) =>
      panel.querySelectorAll(".row button").forEach((button, k) => button.setAttribute("aria-pressed", [chosen.best, chosen.worst][k] === j)));
    save.disabled = chosen.best === null || chosen.worst === null;
  }
  async function submit() {
    if (save.disabled || isSaving) return;
    const tracks = excerpts.map((excerpt) => excerpt.track_id);
    isSaving = true;
    try {
      const shown = await post("/trial", { tracks, best: tracks[chosen.best], worst: tracks[chosen.worst] });
      audio.pause();
      await onSaved(shown);
    } catch (error) {
      [problem.textContent, isSaving] = [`Not saved. ${error.message}`, false];
    }
  }
  const keys = "Keys: 1, 2 and 3 play. B and W mark what is playing as best and worst. Enter saves, and S skips.";
  const element = h("div", {}, h("div.excerpts", {}, panels), h("div.row", {}, save, button("Skip", () => onSaved()), h("small", {}, keys)), problem);
  function onkeydown(event) {
    if (!element.isConnected) return removeEventListener("keydown", onkeydown);
    if (event.target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    if (excerpts[key - 1]) hear(key - 1);
    else if ("bw".includes(key) && heard !== null) mark(key === "b" ? "best" : "worst", heard);
    else if (key === "s") onSaved();
    else if (key === "enter" && !save.disabled) submit();
    else return;
    event.preventDefault();
  }
  addEventListener("keydown", onkeydown);
  return element;
}

function agreement({ tracks, trials, agreed, spearman }) {
  const outcome = h("p", { role: "status" });
  const verdict = (row) =>
    row.pearson_after == null
      ? `Too few are rated for ${row.score}.`
      : `For ${row.score}, agreement goes from ${row.pearson_before.toFixed(2)} to ${row.pearson_after.toFixed(2)}: ${row.is_applied ? "applied" : "no gain beyond chance, so not applied"}.`;
  const calibrate = (undo) => async () => {
    outcome.textContent = "Working…";
    outcome.textContent = await post("/calibration", { undo }).then((rows) => rows.map(verdict).join(" ") || "The usual weights apply.", (error) => error.message);
  };
  const trace = { x: spearman.map(([n]) => n), y: spearman.map(([, r]) => r), mode: "lines+markers", hoverinfo: "x+y" };
  return [
    h("h2", {}, "Do the scores agree with you?"),
    h("p", {}, `${counted(tracks, "track")} rated. `, trials > 0 && `In ${agreed} of ${counted(trials, "test")}, your best scores above your worst. `,
      spearman.length > 0 && `The rank correlation is ${spearman.at(-1)[1].toFixed(2)}.`),
    spearman.length > 1 && plot("Agreement as the ratings grow", [trace], { xaxis: axis("Tracks rated"), yaxis: axis("Spearman", { range: [-1, 1] }) }),
    tracks >= ENOUGH
      ? h("div.row", {}, h("button", { onclick: calibrate(false) }, "Fit the scores to my ratings"), h("button.plain", { onclick: calibrate(true) }, "Undo"))
      : h("p.faint", {}, `From ${ENOUGH} on, the scores can be fitted to your ratings. Stars on a track's page count too.`),
    outcome,
  ].filter(Boolean);
}

export async function rate() {
  const [stage, summary, last] = [card(null), card(null), card(null)];
  last.hidden = true;
  async function advance(shown) {
    const [excerpts, figures] = await Promise.all([get("/trial"), get("/agreement")]);
    const none = empty("A test needs three ranked tracks.", "collection index");
    stage.replaceChildren(h("h2", {}, "Which is played best, and which worst?"), excerpts.length ? test(excerpts, advance) : none);
    purgePlots(summary);
    summary.replaceChildren(...agreement(figures));
    if (shown) last.replaceChildren(h("h2", {}, "You have just heard"), trackTable(shown));
    last.hidden &&= !shown;
  }
  await advance();
  return [h("h1", {}, "Rate by ear"), stage, h("div.grid", {}, summary, last)];
}
