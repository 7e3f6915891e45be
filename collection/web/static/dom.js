// Builds elements. Text only ever becomes text nodes, so no tag or name can be markup.

const { document } = globalThis;

export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  element.append(...children.flat(9).filter((child) => child != null && child !== false));
  return element;
}

export const card = (title, ...children) => h("section.card", {}, title && h("h2", {}, title), children);
export const link = (href, ...children) => h("a", { href }, children);
export const empty = (words, command) =>
  h("div.card.empty", {}, h("p", {}, words), command && h("code", {}, command));

export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const partsOf = (path) => path.split(path.includes("/") ? "/" : "\\");
export const titleOf = (track) => track.title || partsOf(track.path).at(-1).replace(/\.\w{1,5}$/, "");
export const folderOf = (track) => partsOf(track.path).at(-2);
export const thumbnail = (id) => `/api/tracks/${id}/thumbnail`;
export const art = (id) => h("img.art", { src: thumbnail(id), alt: "", loading: "lazy" });

export function clock(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export const score = (value) =>
  value == null ? "" : h("span.score", {}, h("i", { style: `--value:${value}%` }), value.toFixed(0));

// A column is [heading, cell of a row and its index, class]. One with no content is left out.
export function table(columns, rows) {
  const cell = (tag, kind, content) => h(kind ? `${tag}.${kind}` : tag, {}, content);
  const filled = columns
    .map(([heading, of, kind]) => [cell("th", kind, heading), ...rows.map((row, i) => cell("td", kind, of(row, i)))])
    .filter(([, ...cells]) => cells.some((element) => element.textContent || element.children.length));
  const line = (index) => h("tr", {}, filled.map((cells) => cells[index]));
  return h("div.scroll", {}, h("table", {}, h("thead", {}, line(0)), h("tbody", {}, rows.map((_, i) => line(i + 1)))));
}

export function download(blob, name) {
  const anchor = h("a", { href: URL.createObjectURL(blob), download: name });
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
}

// A form in a dialog. It stays open, with the reason, if `submit` throws.
export function ask(title, fields, action, submit) {
  const problem = h("p.error", { role: "alert" });
  const confirm = h("button.main", {}, action);
  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit(new FormData(event.target));
      dialog.close();
    } catch (error) {
      problem.textContent = error.message;
      confirm.disabled = false;
    }
  }
  const form = h("form", { onsubmit }, h("h2", {}, title), fields, problem, h("div.row", {}, confirm, cancel));
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}
