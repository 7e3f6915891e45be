// Builds elements. Text only ever becomes text nodes, so no tag or name can be markup.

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
export const titleOf = (track) => track.title || track.path.split("/").slice(-2).join("/");

export function clock(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export const score = (value) =>
  value == null ? "" : h("span.score", {}, h("i", { style: `--value:${value}%` }), value.toFixed(0));

// A column is [heading, cell of a row and its index, class].
export function table(columns, rows) {
  const cell = (tag, [, , kind], content) => h(kind ? `${tag}.${kind}` : tag, {}, content);
  const line = (row, index) => h("tr", {}, columns.map((c) => cell("td", c, c[1](row, index))));
  const head = h("thead", {}, h("tr", {}, columns.map((c) => cell("th", c, c[0]))));
  return h("div.scroll", {}, h("table", {}, head, h("tbody", {}, rows.map(line))));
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
