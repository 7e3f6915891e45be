// The one player, which lies outside the pages.

import { h, titleOf } from "./dom.js";

const audio = document.querySelector("audio");
const [bar, name, note, next] = ["player", "playing", "playing-note", "next"].map((id) =>
  document.getElementById(id),
);
let current = null;
let queue = [];
let wanted = 0;

function start(address) {
  audio.src = address;
  audio.currentTime = wanted;
  audio.play().catch(() => {}); // A failure to load is handled below; a newer choice is none.
}

// `following` are played after it.
export function play(track, seconds = 0, following = []) {
  [queue, wanted] = [following, seconds];
  bar.hidden = false;
  next.hidden = !queue.length;
  if (current === track.track_id && !audio.error) {
    audio.currentTime = seconds;
    audio.play().catch(() => {});
    return;
  }
  current = track.track_id;
  name.textContent = titleOf(track);
  name.setAttribute("href", `/tracks/${current}`);
  note.textContent = track.artist ?? "";
  start(`/api/tracks/${current}/audio`);
}

export const playButton = (track, following = []) =>
  h("button.play", { "aria-label": `Play ${titleOf(track)}`, onclick: () => play(track, 0, following) }, "▶");

const playNext = () => queue.length && play(queue[0], 0, queue.slice(1));
audio.addEventListener("ended", playNext);
next.addEventListener("click", playNext);
audio.addEventListener("error", () => {
  if (!audio.src.includes("transcode")) start(`/api/tracks/${current}/audio?transcode=true`);
  else note.textContent = "This cannot be played. Is its drive mounted?";
});
