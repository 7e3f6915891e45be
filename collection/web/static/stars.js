// Five stars that rate a track. Choosing the present one again takes the rating back.

import { send } from "./api.js";
import { h } from "./dom.js";

export function stars(track) {
  let given = track.stars ?? 0;
  const problem = h("small.error", { role: "alert" });
  const buttons = [1, 2, 3, 4, 5].map((n) => h("button.plain", { "aria-label": `${n} of 5 stars`, onclick: () => give(n) }, "★"));
  const show = () => buttons.forEach((button, i) => button.setAttribute("aria-pressed", i < given));
  async function give(count) {
    try {
      const response = await send("PUT", `/tracks/${track.track_id}/stars`, { stars: count === given ? 0 : count });
      [given, problem.textContent] = [(await response.json()).stars ?? 0, ""];
    } catch (error) {
      problem.textContent = `Not saved. ${error.message}`;
    }
    show();
  }
  show();
  return h("span.stars", { role: "group", "aria-label": "How well it is played" }, buttons, problem);
}
