// The objectives on parallel axes, and a scatter plot of any two columns. Dragging on either sets filters.
const GREY = "#d9d9d9", BLUE = "#1f6fb2", ORANGE = "#e6720e";
const MOST_DRAWN = 2000, LEAST_DRAG = 4;
const axisColumns = Object.keys(ROLES).flatMap((role) => plottable(role).slice(0, MOST_FILTERS));
const bands = new Map();
let plotsAreDue = false;

// Evenly spaced along the front, whose rows go by the first objective.
function thinned(rows) {
  if (rows.length <= MOST_DRAWN) return rows;
  return Array.from({ length: MOST_DRAWN }, (_, place) => rows[Math.round(place * (rows.length - 1) / (MOST_DRAWN - 1))]);
}

function plot(id, traces, layout) {
  const { clientWidth: width, clientHeight: height } = byId(id);
  const common = { width, height, showlegend: false, hovermode: "closest" };
  return Plotly.react(id, traces, { ...common, ...layout }, { displayModeBar: false, doubleClick: false, showTips: false });
}

function drawParallel(others, shown, chosen) {
  const heightOf = (column, row) => (column.values[row] === null ? null : shortfall(column, column.values[row]));
  const lines = (rows, color, width) => ({
    x: rows.flatMap(() => [...objectives.keys(), null]),
    y: rows.flatMap((row) => [...objectives.map((column) => heightOf(column, row)), null]),
    mode: "lines", line: { color, width }, hoverinfo: "skip",
  });
  const traces = [lines(others, GREY, 0.5), lines(shown, `${BLUE}b0`, Math.min(1, 100 / shown.length + 0.05)), lines(chosen, ORANGE, 3)];
  plot("parallel", traces, {
    margin: { l: 0, r: 0, t: 0, b: 0 }, dragmode: false,
    xaxis: { visible: false, range: [-0.5, objectives.length - 0.5] }, yaxis: { visible: false, range: [0, 1] },
  });
}

function addParallelAxis(column) {
  const axis = element(byId("axes"), "div", { className: "axis" });
  const addEnd = (share) => element(axis, "div", {
    className: "end", textContent: column.rising.length ? rounded(valueAtShortfall(column, share), column.digits - 1) : "",
  });
  addEnd(1);
  const track = element(axis, "div", { className: "track plot" });
  addEnd(0);
  nameElement(axis, "div", column, "short", { className: "name" });
  if (!filters.has(column)) return;
  bands.set(column, element(track, "div", { className: "band" }));
  track.onpointerdown = (start) => followPointer(track, filters.get(column), start);
}

// A drag along an axis sets its filter, and a click chooses the nearest design.
function followPointer(track, filter, start) {
  const { column } = filter, { bottom, height } = track.getBoundingClientRect();
  const valueAt = ({ clientY }) => valueAtShortfall(column, (bottom - clientY) / height);
  let dragged = false;
  track.setPointerCapture(start.pointerId);
  track.onpointermove = (now) => {
    dragged ||= Math.abs(now.clientY - start.clientY) >= LEAST_DRAG;
    if (dragged) setFilter(filter, filter.between(...[valueAt(start), valueAt(now)].sort((a, b) => a - b)));
  };
  track.onlostpointercapture = () => {
    track.onpointermove = null;
    if (!dragged) choose(rowWithLeast(view.shown, (row) => Math.abs((column.values[row] ?? Infinity) - valueAt(start))));
  };
}

function showBands() {
  for (const [column, band] of bands) {
    const { active, from, to } = filters.get(column);
    const shares = [from ?? column.least, to ?? column.most].map((value) => shortfall(column, value));
    const [low, high] = column.sense < 0 ? shares.reverse() : shares;
    band.hidden = !active || low > high;
    Object.assign(band.style, { bottom: `${100 * low}%`, top: `${100 * (1 - high)}%` });
  }
}

function scatterColumns() {
  return ["across", "up"].map((id) => axisColumns[byId(id).value]);
}

function drawScatter(others, shown, chosen) {
  const [across, up] = scatterColumns();
  const dots = (rows, color, size) => ({
    x: rows.map((row) => coordinate(across, row)), y: rows.map((row) => coordinate(up, row)), customdata: rows,
    mode: "markers", marker: { color, size }, unselected: { marker: { opacity: 1 } },
    hovertemplate: "Design %{customdata}<extra></extra>",
  });
  const ticksOf = ({ levels }) => ({
    tickvals: [...levels.keys()], ticktext: levels.map((level) => plain(level.short)), range: [-0.5, levels.length - 0.5],
  });
  const axis = (column) => ({
    title: { text: plain(column.short), font: { size: 12 }, standoff: 6 }, type: "linear", exponentformat: "e",
    automargin: true, zeroline: false, fixedrange: true, ...(column.numeric ? {} : ticksOf(column)),
  });
  const traces = [dots(others, GREY, 5), dots(shown, BLUE, shown.length > 300 ? 4 : 6), dots(chosen, ORANGE, 13)];
  plot("scatter", traces, {
    margin: { l: 45, r: 10, t: 5, b: 35 }, dragmode: "select", selections: [], xaxis: axis(across), yaxis: axis(up),
  });
}

// A flat or an upright drag spans the whole of one axis, whose filter then stays as it is.
function filterByBox(range) {
  scatterColumns().forEach((column, side) => {
    const filter = filters.get(column), state = filter?.between(...range["xy"[side]].toSorted((a, b) => a - b));
    if (state?.some((part) => !column.numeric || part !== "")) filter.set(state);
  });
  refilter();
}

function drawPlots() {
  plotsAreDue = false;
  const passing = new Set(view.shown);
  const [others, shown] = [false, true].map((passes) => thinned(everyRow.filter((row) => passing.has(row) === passes)));
  const chosen = view.chosen === undefined ? [] : [view.chosen];
  const note = `The plots draw ${shown.length} of these ${passing.size} designs. The filters and the table have them all.`;
  setNote(byId("thinned"), shown.length < passing.size ? note : "");
  drawScatter(others, shown, chosen);
  if (objectives.length > 1) drawParallel(others, shown, chosen);
}

// Plots take the longest, so several changes in a row share one drawing.
function showPlots() {
  showBands();
  if (!plotsAreDue) setTimeout(drawPlots);
  plotsAreDue = true;
}

async function addPlots() {
  byId("objectives").style.setProperty("--objectives", objectives.length);
  byId("objectives").hidden = objectives.length < 2;
  objectives.forEach(addParallelAxis);
  // A single objective goes up, against the first variable.
  const first = objectives.length > 1 ? [0, 1] : [1, 0];
  ["across", "up"].forEach((id, side) => {
    axisColumns.forEach((column, value) => element(byId(id), "option", { value, textContent: column.short }));
    Object.assign(byId(id), { value: first[side], onchange: showPlots });
  });
  const scatter = await plot("scatter", [], {});
  scatter.on("plotly_click", ({ points }) => choose(points[0].customdata));
  scatter.on("plotly_selected", (selection) => {
    if (selection?.range) filterByBox(selection.range);
  });
  const misfits = ({ target: { layout, clientWidth, clientHeight } }) =>
    layout && (layout.width !== clientWidth || layout.height !== clientHeight);
  const sizes = new ResizeObserver((changes) => changes.some(misfits) && showPlots());
  for (const id of ["parallel", "scatter"]) sizes.observe(byId(id));
}
