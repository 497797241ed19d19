// Requests, numbers and elements. A name reaches the page only as a text node, never as markup.

const byId = (id) => document.getElementById(id);

/** Parses JSON, with integers that a float would round kept as their digits. */
function parse(text) {
  const token = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
  return JSON.parse(text.replace(token, (found) => (/^\d{16,}$/.test(found) ? `"${found}"` : found)));
}

/** Resolves to the answer, or to null for a 404. Paths are relative, so that a proxy may add a prefix. */
async function ask(route, parameters) {
  const address = new URL(`v1/${route}?${new URLSearchParams(parameters)}`, location.origin + location.pathname);
  const response = await fetch(address, { signal: AbortSignal.timeout(30_000) });
  if (response.status === 404) return null;
  const answer = parse(await response.text());
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const rounded = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

function shown(value, isNumeric) {
  if (value === null) return "–";
  if (Array.isArray(value)) return value.join(", ") || "–";
  if (!isNumeric) return String(value);
  if (typeof value !== "number") return value === "inf" ? "∞" : value;
  if (Number.isInteger(value) || value >= 1000) return whole.format(value);
  return value < 1e-4 ? value.toExponential(2) : rounded.format(value);
}

function filled(element, attributes, children) {
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A button that shows a vertex. */
function named(vertex, classes = "") {
  const name = String(vertex);
  return html("button", { type: "button", class: `name ${classes}`, title: name, "data-vertex": name }, name);
}

/** Replaces a list, unless that would move what a keyboard or a pointer is about to choose. */
function refill(container, children, isForced) {
  const isInUse = container.querySelector(":focus-visible, button:active");
  if (isForced || !isInUse) container.replaceChildren(...children);
}
