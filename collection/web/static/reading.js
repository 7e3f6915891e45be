// A search by sound: how the server read the words, and the offer to fetch its text model.

import { get, go, here } from "./api.js";
import { h } from "./dom.js";

// Typing never starts a download. Only the button does.
export const findBySound = (text, limit) => get("/find", { text, limit, download: "false" });

export function readingOf(text, { reading, lacks_model }) {
  const words = h("small", { role: "status" }, reading);
  async function onclick() {
    button.replaceWith(bar);
    const again = await get("/find", { text, limit: 1 }).catch((error) => ({ lacks_model: true, reading: error.message }));
    if (!again.lacks_model) return words.isConnected && go(here({}), { replace: true });
    words.textContent = again.reading;
    bar.replaceWith(button);
  }
  const button = h("button", { onclick }, "Download the text model (24 MB)");
  const bar = h("progress", { "aria-label": "Downloading the text model" });
  return h("div.row", {}, words, lacks_model && button);
}
