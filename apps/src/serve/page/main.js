// Keeps the page current: it asks once a second, and follows the alerts.

const [TOP, ALERTS, HISTORY] = [10, 50, 121];
let status = null;
const chosen = () => new URLSearchParams(location.hash.slice(1)).get("vertex");

function setState(text) {
  if (byId("state").textContent !== text) byId("state").textContent = text;
  byId("state").classList.toggle("live", text === "Live");
}

const ignore = () => {};

async function showTop(isForced) {
  const [column, order] = [byId("column").value, byId("order").value];
  const { rows } = await ask("top", { column, order, k: TOP });
  if (column !== byId("column").value || order !== byId("order").value) return;
  const isNumeric = status.numeric.includes(column);
  const most = Math.max(...rows.map((row) => row[column]).filter(Number.isFinite));
  const item = (row) => {
    const bar = html("span", { class: "bar" });
    bar.style.setProperty("--share", `${isNumeric ? (row[column] === "inf" ? 100 : (100 * row[column]) / most || 0) : 0}%`);
    return html("li", {}, named(row.vertex), html("span", { class: "value" }, shown(row[column], isNumeric)), bar);
  };
  refill(byId("top"), rows.map(item), isForced);
  byId("top-note").hidden = rows.length > 0;
  // Until a vertex is chosen, the first stands in.
  if (chosen() === null && rows.length > 0) {
    history.replaceState(null, "", `#${new URLSearchParams({ vertex: rows[0].vertex })}`);
    await showChosen(true);
  }
}

async function showChosen(isForced) {
  const vertex = chosen();
  if (vertex !== null && status) await showVertex(vertex, status, isForced, () => chosen() === vertex);
}

function choose(vertex) {
  history.pushState(null, "", `#${new URLSearchParams({ vertex })}`);
  byId("name").value = vertex;
  byId("vertex-card").scrollIntoView({ block: "nearest" });
  return showChosen(true).catch(ignore);
}

/** Less is better in these, and their highest are the unreached. */
const usualOrder = (column) => (["level", "distance"].includes(column) ? "asc" : "desc");

async function refresh() {
  const [earlier, now] = [status, await ask("status", { history: HISTORY })];
  status = now;
  setState("Live");
  ["vertices", "edges", "batch", "position"].forEach((key) => (byId(key).textContent = whole.format(now[key])));
  drawCharts(now);
  const hasOtherColumns = String(earlier?.columns) !== String(now.columns);
  if (hasOtherColumns) {
    byId("column").replaceChildren(...now.columns.map((column) => html("option", {}, column)));
    byId("column").value = now.numeric[0] ?? now.columns[0];
    byId("order").value = usualOrder(byId("column").value);
  }
  await Promise.all([showChosen(false), showTop(hasOtherColumns)]);
}

async function keepRefreshing() {
  if (!document.hidden) await refresh().catch(() => setState("Not answering"));
  setTimeout(keepRefreshing, 1000);
}

function followAlerts() {
  const address = new URL(`v1/alerts?recent=${ALERTS}`, location.origin + location.pathname);
  const [source, list] = [new EventSource(address), byId("alerts")];
  let waiting = [];
  const item = (text) => {
    const { vertex, batch, position, path, ...values } = parse(text);
    const [column, value] = Object.entries(values)[0] ?? ["path", path];
    const condition = html("span", { class: "value" }, `${column} ${shown(value, status?.numeric.includes(column))}`);
    const when = `batch ${whole.format(batch)}, update ${whole.format(position)}`;
    return html("li", {}, named(vertex), condition, html("small", {}, when));
  };
  // A batch can raise thousands, of which only the last are drawn.
  const draw = () => {
    list.prepend(...waiting.splice(0).slice(-ALERTS).reverse().map(item));
    [...list.children].slice(ALERTS).filter((old) => !old.matches(":focus-within")).forEach((old) => old.remove());
    byId("alerts-note").hidden = true;
  };
  source.onmessage = ({ data }) => {
    if (waiting.push(data) === 1) setTimeout(draw, 100);
    if (waiting.length > 2 * ALERTS) waiting = waiting.slice(-ALERTS);
  };
  source.onopen = () => list.replaceChildren();
  source.onerror = () => {
    source.close();
    setTimeout(followAlerts, 2000);
  };
}

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  if (byId("name").value) choose(byId("name").value);
});
byId("column").addEventListener("change", () => {
  byId("order").value = usualOrder(byId("column").value);
  showTop(true).catch(ignore);
});
byId("order").addEventListener("change", () => showTop(true).catch(ignore));
document.addEventListener("click", async ({ target, detail }) => {
  if (target.dataset?.vertex === undefined) return;
  await choose(target.dataset.vertex);
  // Drawing has replaced the button that a key pressed.
  if (detail === 0 && !target.isConnected) document.querySelector(".chosen")?.focus();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== byId("name")) {
    event.preventDefault();
    byId("name").select();
    byId("name").focus();
  }
});
addEventListener("popstate", () => showChosen(true).catch(ignore));
addEventListener("resize", () => status && drawCharts(status));
keepRefreshing();
followAlerts();
