// The one player, which lies outside the pages.

import { post } from "./api.js";
import { art, folderOf, h, thumbnail, titleOf } from "./dom.js";
import { followHeart } from "./heart.js";

const { document, MediaMetadata } = globalThis;

const MEDLEY_S = 12;
export const audio = document.querySelector("audio");
const [bar, name, note, cover, next, previous, radio, list, toggle] = [
  "player", "playing", "playing-note", "playing-cover", "next", "previous", "radio", "queue", "show-queue",
].map((id) => document.getElementById(id));
const isOn = (button) => button.getAttribute("aria-pressed") === "true";
let current = null; // A track, with `start_s` and `end_s` if it is an `excerpt`, and perhaps `is_blind`.
let queue = [];
let played = [];
let wanted = 0;

export const playingId = () => current?.track_id;

function start(address) {
  audio.src = address;
  audio.currentTime = wanted;
  audio.play().catch(() => {}); // A failure to load is handled below; a newer choice is none.
}

function showQueue() {
  const entry = (track, i) => {
    const remove = () => {
      queue.splice(i, 1);
      showQueue();
    };
    return h(
      "li",
      {},
      h("button.plain", { onclick: () => begin(track, queue.slice(i + 1)) }, art(track.track_id), h("span", {}, titleOf(track))),
      h("button.plain", { "aria-label": `Remove ${titleOf(track)}`, onclick: remove }, "×"),
    );
  };
  list.replaceChildren(...(queue.length ? queue.slice(0, 100).map(entry) : [h("li.faint", {}, "Nothing is queued.")]));
  toggle.textContent = `Queue${queue.length ? ` (${queue.length})` : ""}`;
  next.disabled = !queue.length && !isOn(radio);
  previous.disabled = !played.length;
}

function announce(track) {
  const [title, artist] = track.is_blind ? [track.title, "Blind test"] : [titleOf(track), track.artist ?? folderOf(track)];
  const src = track.is_blind ? "/static/icon.svg" : thumbnail(track.track_id);
  [name.textContent, note.textContent, cover.src] = [title, artist, src];
  name.setAttribute("href", track.is_blind ? "/rate" : `/tracks/${track.track_id}`);
  if (navigator.mediaSession) navigator.mediaSession.metadata = new MediaMetadata({ title, artist, artwork: [{ src }] });
}

// `following` are played after it.
export function play(track, seconds = 0, following = []) {
  const isLoaded = current?.track_id === track.track_id && !audio.error;
  if (current && !isLoaded && !current.is_blind) played = [...played.slice(-200), current];
  [current, queue, wanted] = [track, [...following], seconds];
  bar.hidden = false;
  announce(track);
  followHeart(track);
  showQueue();
  if (!isLoaded) return start(`/api/tracks/${track.track_id}/audio`);
  audio.currentTime = seconds;
  audio.play().catch(() => {});
}

export const begin = (track, following = []) => play(track, track.excerpt?.start_s ?? 0, following);
export const playAll = (tracks) => tracks.length && begin(tracks[0], tracks.slice(1));

export function playMedley(tracks) {
  function excerpt({ preview_start_s, duration_s }) {
    const start_s = preview_start_s ?? 0.35 * duration_s; // An upgrade leaves none until the next index.
    return { start_s, end_s: start_s + MEDLEY_S };
  }
  playAll(tracks.map((track) => ({ ...track, excerpt: excerpt(track) })));
}

export function enqueue(track) {
  if (!current) return play(track);
  queue.push(track);
  showQueue();
}

export const playButton = (track, following = []) =>
  h("button.play", { "aria-label": `Play ${titleOf(track)}`, onclick: () => play(track, 0, following) }, art(track.track_id));

async function playNext() {
  const from = current;
  if (!queue.length && isOn(radio) && !from.is_blind) {
    const heard = new Set([...played, from].map((track) => track.track_id));
    const mix = await post("/playlist", { seeds: [from.track_id], limit: heard.size + 10 }).catch(() => []);
    if (current !== from) return;
    queue.push(...mix.filter((track) => !heard.has(track.track_id)).slice(0, 10));
  }
  playAll(queue);
}

function playPrevious() {
  if (!played.length) return;
  const [before, following] = [played.pop(), [current, ...queue]];
  current = null;
  begin(before, following);
}

audio.addEventListener("ended", playNext);
audio.addEventListener("timeupdate", () => {
  const end_s = current?.excerpt?.end_s;
  if (audio.paused || audio.seeking || !(audio.currentTime > end_s)) return;
  audio.pause();
  playNext();
});
audio.addEventListener("error", () => {
  wanted = audio.currentTime || wanted; // Damage can stop a browser's decoder in mid-play.
  if (!audio.src.includes("transcode")) start(`/api/tracks/${current.track_id}/audio?transcode=true`);
  else note.textContent = "This cannot be played. Is its drive mounted?";
});
next.addEventListener("click", playNext);
previous.addEventListener("click", playPrevious);
radio.addEventListener("click", () => {
  radio.setAttribute("aria-pressed", !isOn(radio));
  showQueue();
});
toggle.addEventListener("click", () => toggle.setAttribute("aria-expanded", !(list.hidden = !list.hidden)));
navigator.mediaSession?.setActionHandler("nexttrack", playNext);
navigator.mediaSession?.setActionHandler("previoustrack", playPrevious);
