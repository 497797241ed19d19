// One vertex: its values, its neighbourhood and its path.

const NEIGHBOURS = 7;
const PATH_ENDS = 6;

function drawValues(row, status) {
  const entry = (column) => {
    const text = shown(row[column], status.numeric.includes(column));
    return html("div", {}, html("dt", {}, column), html("dd", { title: text }, text));
  };
  byId("values").replaceChildren(...status.columns.map(entry));
}

/** Edges come in from the left, and go out to the right. */
function drawNeighbourhood(answer, isForced) {
  const box = byId("neighbourhood");
  const [width, step] = [box.clientWidth, 31];
  const [chip, height] = [Math.min(140, width * 0.27), Math.max(answer.in.length, answer.out.length, 1) * step];
  const [lines, chips] = [svg("svg", { "aria-hidden": "true" }), []];
  const place = (button, x, y) => {
    Object.assign(button.style, { left: `${x}px`, top: `${y - 13}px`, width: `${chip}px` });
    chips.push(button);
  };
  const isWeighted = [...answer.in, ...answer.out].some((edge) => edge.weight !== 1);
  for (const [side, word] of [["in", "In"], ["out", "Out"]]) {
    const [edges, degree, isIn] = [answer[side], answer[`${side}_degree`], side === "in"];
    const count = edges.length < degree ? `first ${edges.length} of ${whole.format(degree)}` : degree;
    byId(`${side}-title`).textContent = `${word}-edges: ${count}`;
    edges.forEach(({ vertex, weight }, at) => {
      const y = height / 2 + (at - (edges.length - 1) / 2) * step;
      const [x1, y1, x2, y2] = isIn ? [chip, y, (width - chip) / 2, height / 2] : [(width + chip) / 2, height / 2, width - chip, y];
      // A weight stands on a level stretch at the neighbour's end.
      const level = isWeighted && width > 480 ? 42 : 0;
      const [from, to] = isIn ? [x1 + level, x2 - 6] : [x1, x2 - 6 - level];
      const curve = `C${(from + to) / 2},${y1} ${(from + to) / 2},${y2} ${to},${y2}`;
      lines.append(svg("path", { class: side, d: `M${x1},${y1}H${from}${curve}H${x2 - 1}m-5,-3.5l5,3.5l-5,3.5` }));
      if (level) {
        const label = { x: isIn ? x1 + 6 : x2 - 9, y: y - 5, "text-anchor": isIn ? "start" : "end" };
        lines.append(svg("text", label, shown(weight, true)));
      }
      place(named(vertex, `chip ${side}`), isIn ? 0 : width - chip, y);
    });
    if (isIn) place(named(answer.vertex, "chip chosen"), (width - chip) / 2, height / 2);
  }
  refill(box, [lines, ...chips], isForced);
  if (box.contains(lines)) box.style.height = `${height}px`;
}

function drawPath(answer, column, isForced) {
  byId("path-part").hidden = !answer;
  if (!answer) return;
  const path = answer.path ?? [];
  const length = `${whole.format(path.length - 1)} ${path.length === 2 ? "edge" : "edges"}`;
  byId("path-title").textContent = path.length ? `Path by ${column}: ${length}` : "No source reaches it";
  const item = (vertex) => html("li", {}, named(vertex, vertex === answer.vertex ? "chip chosen" : "chip"));
  const gap = html("li", { class: "note" }, `${whole.format(path.length - 2 * PATH_ENDS)} more`);
  const isLong = path.length > 2 * PATH_ENDS + 1;
  const items = isLong ? [...path.slice(0, PATH_ENDS).map(item), gap, ...path.slice(-PATH_ENDS).map(item)] : path.map(item);
  refill(byId("path"), items, isForced);
}

/** Draws nothing if `isCurrent` says that another vertex has been chosen meanwhile. */
async function showVertex(vertex, status, isForced, isCurrent) {
  const [values, neighbours, path] = await Promise.all([
    ask("vertices", { vertex }),
    ask("neighbours", { vertex, limit: NEIGHBOURS }),
    status.paths.length ? ask("path", { vertex }) : null,
  ]);
  if (!isCurrent()) return;
  const exists = Boolean(values && neighbours);
  [byId("vertex").hidden, byId("vertex-note").hidden] = [!exists, exists];
  if (!exists) {
    byId("vertex-note").replaceChildren("There is no vertex “", html("bdi", {}, vertex), "”. Names must match as typed.");
    return;
  }
  drawValues(values.rows[0], status);
  drawNeighbourhood(neighbours, isForced);
  drawPath(path, status.paths[0], isForced);
}
