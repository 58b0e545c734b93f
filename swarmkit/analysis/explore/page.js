"use strict";
// Users' text reaches the page through textContent only, and plotly through `plain`.
const { columns, knee } = JSON.parse(document.getElementById("data").textContent);
const MOST_ROWS = 200, MOST_COLUMNS = 60, MOST_FILTERS = 300;
const BLUE = "31,111,178", GREY = "#d9d9d9", ORANGE = "#e6720e";
const objectives = columns.filter((column) => column.role === "objective");
const ordered = [...objectives, ...columns.filter((column) => column.role !== "objective")];
const everyRow = columns[0].values.map((_, row) => row);
const view = { chosen: knee, sorted: objectives[0], descending: objectives[0].sense < 0, waiting: false };
const byId = (id) => document.getElementById(id);
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const brief = (value) => (typeof value === "number" && !Number.isInteger(value) ? +value.toPrecision(5) : value) ?? "";
const label = (column) => column.name + (column.sense < 0 ? " (max)" : "");

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function passes(row) {
  return columns.every(({ values, from, to, hidden }) => {
    const value = values[row];
    if (hidden?.has(value)) return false;
    return (from === undefined || (value !== null && value >= from)) && (to === undefined || (value !== null && value <= to));
  });
}

function addRangeFilter(box, column) {
  const pair = element(box, "div", { className: "pair" });
  const ends = [["from", column.least], ["to", column.most]];
  const fields = ends.map(([end, limit]) =>
    element(pair, "input", { type: "number", step: "any", placeholder: brief(limit), ariaLabel: `${column.name} ${end}` }));
  const sliders = ends.map(([end]) => element(pair, "input", { type: "range", max: 200, ariaLabel: `${column.name} ${end}, slider` }));
  // A slider goes by rank, so that it suits any scale and outliers.
  const place = (value) => 200 * column.rising.filter((own) => own < value).length / Math.max(column.rising.length - 1, 1);
  column.show = () => ends.forEach(([end], side) => {
    if (fields[side] !== document.activeElement) fields[side].value = column[end] ?? "";
    sliders[side].value = column[end] === undefined ? 200 * side : place(column[end]);
  });
  ends.forEach(([end], side) => {
    fields[side].oninput = () => {
      column[end] = fields[side].value === "" ? undefined : +fields[side].value;
      column.show();
      redraw();
    };
    sliders[side].oninput = () => {
      const share = sliders[side].value / 200;
      column[end] = share === side ? undefined : column.rising[Math.round(share * (column.rising.length - 1))];
      fields[side].value = column[end] ?? "";
      redraw();
    };
  });
}

function addChoiceFilter(box, column) {
  column.hidden = new Set();
  const ticks = column.distinct.map((value) => {
    const line = element(box, "label");
    const tick = element(line, "input", { type: "checkbox" });
    line.append(value === "" ? "(empty)" : value);
    tick.onchange = () => {
      column.hidden[tick.checked ? "delete" : "add"](value);
      redraw();
    };
    return tick;
  });
  column.show = () => ticks.forEach((tick, place) => { tick.checked = !column.hidden.has(column.distinct[place]); });
}

function addFilters() {
  for (const [role, heading] of [["objective", "Objectives"], ["variable", "Variables"], ["other", "Other outputs"]]) {
    const own = columns.filter((column) => column.role === role && column.distinct.length > 1
      && (column.numeric || role === "variable" || column.distinct.length <= 20));
    if (own.length) element(byId("filters"), "h2", { textContent: heading + (own.length > MOST_FILTERS ? `, first ${MOST_FILTERS}` : "") });
    for (const column of own.slice(0, MOST_FILTERS)) {
      const box = element(byId("filters"), "div", { className: "filter" });
      element(box, "div", { className: "name", textContent: label(column), title: column.name });
      (column.numeric ? addRangeFilter : addChoiceFilter)(box, column);
      column.show();
    }
  }
}

function height(column, row) {
  if (column.values[row] === null) return null;
  const share = column.most > column.least ? (column.values[row] / 2 - column.least / 2) / (column.most / 2 - column.least / 2) : 0.5;
  return column.sense < 0 ? 1 - share : share;
}

function drawParallel(shown, others) {
  const lines = (rows, color, width) => ({
    x: rows.flatMap(() => [...objectives.keys(), null]),
    y: rows.flatMap((row) => [...objectives.map((column) => height(column, row)), null]),
    customdata: rows.flatMap((row) => Array(objectives.length + 1).fill(row)),
    mode: "lines", line: { color, width }, hoverinfo: "none",
  });
  const end = (column, x, y) => ({
    x, y, text: String(brief((y === 1) === (column.sense > 0) ? column.most : column.least)),
    showarrow: false, yshift: y ? 10 : -10, font: { size: 11 }, bgcolor: "white", borderpad: 0,
  });
  byId("parallel").style.minWidth = `${60 * objectives.length}px`;
  const traces = [{ ...lines(others, GREY, 0.6), hoverinfo: "skip" }, lines(shown, `rgba(${BLUE},0.7)`, shown.length > 150 ? 0.3 : 1)];
  return Plotly.react("parallel", [...traces, lines(view.chosen === undefined ? [] : [view.chosen], ORANGE, 3)], {
    height: 300, margin: { l: 20, r: 20, t: 5, b: 25 }, showlegend: false, hovermode: "closest", dragmode: false,
    xaxis: {
      tickvals: [...objectives.keys()], ticktext: objectives.map((column) => plain(column.short)),
      range: [-0.3, objectives.length - 0.7], gridcolor: "#777", zeroline: false, automargin: true, ticklabeloverflow: "allow",
    },
    yaxis: { visible: false, range: [-0.1, 1.1] },
    annotations: objectives.flatMap((column, x) => [end(column, x, 0), end(column, x, 1)]),
  }, { displayModeBar: false, responsive: true });
}

function drawScatter(shown, others) {
  const [across, up] = scatterColumns();
  const at = (column, row) => (column.numeric ? column.values[row] : column.distinct.indexOf(column.values[row]));
  const dots = (rows, color, size) => ({
    x: rows.map((row) => at(across, row)), y: rows.map((row) => at(up, row)), customdata: rows,
    mode: "markers", marker: { color, size }, hoverinfo: "x+y", unselected: { marker: { opacity: 1 } },
  });
  const axis = (column) => ({
    title: { text: plain(column.short) }, automargin: true, zeroline: false,
    ...(column.numeric ? {} : { tickvals: [...column.distinct.keys()], ticktext: column.distinct.map((own) => plain(own.slice(0, 20))) }),
  });
  const traces = [{ ...dots(others, GREY, 5), hoverinfo: "skip" }, dots(shown, `rgb(${BLUE})`, 6)];
  return Plotly.react("scatter", [...traces, dots(view.chosen === undefined ? [] : [view.chosen], ORANGE, 13)], {
    height: 320, margin: { l: 50, r: 20, t: 10, b: 40 }, showlegend: false, hovermode: "closest", dragmode: "select",
    selectdirection: "d", selections: [], xaxis: axis(across), yaxis: axis(up),
  }, { displayModeBar: false, responsive: true });
}

function scatterColumns() {
  return ["across", "up"].map((id) => ordered[byId(id).value]);
}

function drawTable(shown) {
  const listed = ordered.slice(0, MOST_COLUMNS), { values } = view.sorted, sign = view.descending ? -1 : 1;
  const rows = [...shown].sort((a, b) => sign * ((values[a] > values[b]) - (values[a] < values[b]))).slice(0, MOST_ROWS);
  byId("listed").textContent = `${rows.length < shown.length ? `First ${rows.length} designs` : "Designs"}; click a heading to sort`;
  const { tHead: head, tBodies: [body] } = byId("table");
  head.replaceChildren();
  body.replaceChildren();
  const headings = element(head, "tr");
  for (const column of listed) {
    const arrow = column !== view.sorted ? "" : view.descending ? " ▾" : " ▴";
    element(headings, "th", { textContent: column.short + arrow, title: column.name }).onclick = () => {
      view.descending = column === view.sorted ? !view.descending : column.sense < 0;
      view.sorted = column;
      redraw();
    };
  }
  for (const row of rows) {
    const line = element(body, "tr", { className: row === view.chosen ? "chosen" : "", onclick: () => choose(row) });
    for (const column of listed) element(line, "td", { textContent: brief(column.values[row]) });
  }
}

function drawDesign() {
  const row = view.chosen;
  byId("chosen").textContent = row === undefined ? "No design passes the filters" : `Design ${row}${row === knee ? ", the knee" : ""}`;
  byId("design").replaceChildren();
  for (const column of row === undefined ? [] : ordered) {
    const line = element(byId("design"), "tr", { className: column.role });
    element(line, "th", { textContent: column.short, title: column.name });
    element(line, "td", { textContent: column.values[row] ?? "" });
  }
}

function mostBalanced(rows) {
  const worst = (row) => Math.max(...objectives.map((column) => height(column, row) ?? 1));
  return rows.reduce((best, row) => (best === undefined || worst(row) < worst(best) ? row : best), undefined);
}

function draw() {
  const passing = everyRow.map(passes);
  const shown = everyRow.filter((row) => passing[row]), others = everyRow.filter((row) => !passing[row]);
  if (!passing[view.chosen]) view.chosen = passing[knee] ? knee : mostBalanced(shown);
  const infeasible = columns.find((column) => column.name === "cv").most > 0 ? ", none of them feasible" : "";
  byId("count").textContent = `${shown.length} of ${everyRow.length} designs${infeasible}`;
  drawTable(shown);
  drawDesign();
  return Promise.all([drawParallel(shown, others), drawScatter(shown, others)]);
}

function redraw() {
  if (view.waiting) return;
  view.waiting = true;
  setTimeout(() => {
    view.waiting = false;
    draw();
  });
}

function choose(row) {
  view.chosen = row;
  redraw();
}

function clearFilters() {
  for (const column of columns) {
    column.from = column.to = undefined;
    column.hidden?.clear();
    column.show?.();
  }
  redraw();
}

function filterByBox(range) {
  scatterColumns().forEach((column, side) => {
    const [from, to] = [...range["xy"[side]]].sort((a, b) => a - b);
    if (column.numeric) Object.assign(column, { from: +from.toPrecision(6), to: +to.toPrecision(6) });
    else column.distinct.forEach((value, place) => (place < from || place > to) && column.hidden?.add(value));
    column.show?.();
  });
  redraw();
}

for (const column of columns) {
  const present = column.values.filter((value) => value !== null);
  column.rising = column.numeric ? present.sort((a, b) => a - b) : present.sort();
  Object.assign(column, { least: column.rising[0], most: column.rising.at(-1), distinct: [...new Set(column.rising)] });
}
["across", "up"].forEach((id, side) => {
  ordered.slice(0, MOST_FILTERS).forEach((column, value) => element(byId(id), "option", { value, textContent: column.short }));
  Object.assign(byId(id), { value: side, onchange: redraw });
});
addFilters();
byId("reset").onclick = clearFilters;
byId("knee").onclick = () => {
  if (!passes(knee)) clearFilters();
  choose(knee);
};
draw().then((plots) => {
  for (const plot of plots) plot.on("plotly_click", ({ points }) => choose(points[0].customdata));
  plots[1].on("plotly_selected", (selection) => selection?.range && filterByBox(selection.range));
});
