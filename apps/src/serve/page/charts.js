// The two charts, of one point a second.

/** The least of 1, 2, 4, 6 or 8 times a power of ten that is not below `value`. */
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 4, 6, 8, 10].find((factor) => power * factor >= value);
}

/** Draws `line` over the area under `area`. A null is a second without a value. */
function drawChart(chart, line, area, label) {
  const { width, height } = chart.getBoundingClientRect();
  const [left, bottom, seconds] = [52, height - 18, Math.max(30, Math.ceil((line.length - 1) / 30) * 30)];
  const top = ceiling(Math.max(0, ...line, ...area) || 1);
  const x = (at) => width - ((line.length - 1 - at) / seconds) * (width - left);
  const y = (value) => bottom - (value / top) * (bottom - 4);
  const stretches = (values) => {
    const all = [[]];
    values.forEach((value, at) => (value === null ? all.push([]) : all.at(-1).push([x(at), y(value)])));
    return all.filter((points) => points.length > 0);
  };
  const outline = (points) => `M${points.join("L")}h0`;
  const closed = (points) => `${outline(points)}V${bottom}H${points[0][0]}Z`;
  chart.replaceChildren(
    ...[0, top / 2, top].flatMap((value) => [
      svg("line", { class: "grid", x1: left, x2: width, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, label(value)),
    ]),
    svg("text", { x: left, y: height - 2 }, `${seconds} s ago`),
    svg("text", { x: width, y: height - 2, "text-anchor": "end" }, "now"),
    svg("path", { class: "area", d: stretches(area).map(closed).join("") }),
    svg("path", { class: "line", d: stretches(line).map(outline).join("") }),
  );
}

const milliseconds = (value) => (value >= 1000 ? `${compact.format(value / 1000)} s` : `${compact.format(value)} ms`);

function drawCharts({ rates, history }) {
  const series = (key) => history.map((second) => second[key]);
  byId("rate").textContent = whole.format(rates.updates_per_second);
  byId("time").textContent = rates.batch_ms === null ? "–" : milliseconds(rates.batch_ms);
  drawChart(byId("rate-chart"), series("updates_per_second"), series("updates_per_second"), compact.format);
  drawChart(byId("time-chart"), series("batch_ms"), series("slowest_batch_ms"), milliseconds);
}
