// Talks to the server, and moves between pages.

const { history } = globalThis;

export function withQuery(path, values) {
  const pairs = Object.entries(values).flatMap(([key, value]) => [value].flat().map((one) => [key, one]));
  const given = pairs.filter(([, value]) => value);
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

async function checked(request) {
  const response = await request.catch(() => {
    throw new Error("The server does not answer. Is collection serve still running?");
  });
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  throw new Error(typeof detail === "string" ? detail : "That address is not one of the library's.");
}

export const get = async (path, values = {}) =>
  (await checked(fetch(withQuery(`/api${path}`, values)))).json();

export const send = (method, path, body) =>
  checked(
    fetch(`/api${path}`, {
      method,
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    }),
  );

export const post = async (path, body) => (await send("POST", path, body)).json();

export function go(address, { replace = false, keepsFocus = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", address);
  dispatchEvent(new CustomEvent("navigated", { detail: { staysPut: replace, keepsFocus } }));
}

// The present address, with some of its state changed.
export const here = (changes) =>
  withQuery(location.pathname, { ...Object.fromEntries(new URLSearchParams(location.search)), ...changes });
