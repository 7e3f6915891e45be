// The heart in the player, which loves the track that is playing.

import { get, send } from "./api.js";

const { document } = globalThis;

const [heart, note] = ["heart", "playing-note"].map((id) => document.getElementById(id));
let shownId = null;

function show(isLoved) {
  heart.setAttribute("aria-pressed", isLoved);
  [heart.textContent, heart.disabled] = [isLoved ? "♥" : "♡", false];
}

// In a blind test, a heart would give the track away.
export async function followHeart(track) {
  const id = (shownId = track.is_blind ? null : track.track_id);
  show(false);
  [heart.hidden, heart.disabled] = [!id, true];
  const answer = id && (await get(`/tracks/${id}/love`).catch(() => ({ is_loved: false })));
  if (id && id === shownId) show(answer.is_loved);
}

heart.addEventListener("click", async () => {
  const [id, is_loved] = [shownId, heart.getAttribute("aria-pressed") !== "true"];
  try {
    await send("PUT", `/tracks/${id}/love`, { is_loved });
    if (id === shownId) show(is_loved);
  } catch (error) {
    note.textContent = `Not saved. ${error.message}`;
  }
});
