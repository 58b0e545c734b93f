// The front, and what the user has made of it. A design's number is its row.
const { columns, knee, csvHeader } = JSON.parse(document.getElementById("data").textContent);
const withRole = (role) => columns.filter((column) => column.role === role);
const objectives = withRole("objective");
const ordered = [...objectives, ...withRole("variable"), ...withRole("other")];
const everyRow = columns[0].values.map((_, row) => row);
const DIGITS = 5;

const view = {
  shown: everyRow, // The rows that pass the filters, in the table's order.
  chosen: knee,
  shortlist: [], // The others are compared with the first.
  sorted: objectives[0],
  descending: objectives[0].sense < 0,
  page: 0,
  allDigits: false,
};

function describeNumbers(column) {
  // JSON has no infinity, so that comes as text.
  column.values = column.values.map((value) => (value === null ? null : Number(value)));
  column.rising = [...new Set(column.values.filter(Number.isFinite))].sort((a, b) => a - b);
  const least = column.rising[0], most = column.rising.at(-1);
  // Values that lie close together need more digits to be told apart.
  const alike = most > least ? Math.floor(Math.log10(Math.max(-least, most) / (most - least))) : 0;
  Object.assign(column, { least, most, digits: Math.min(DIGITS + Math.max(alike, 0), 17), varies: most > least });
}

function describeText(column) {
  column.places = new Map(column.levels.map((level, place) => [level.value, place]));
  column.varies = column.levels.length > 1;
}

columns.forEach((column) => (column.numeric ? describeNumbers : describeText)(column));

// A number, or the place of a text among its column's levels.
function coordinate(column, row) {
  return column.numeric ? column.values[row] : column.places.get(column.values[row]);
}

// How far a value lies from the objective's best, as a share of its range. Halves keep huge ranges finite.
function shortfall({ least, most, sense, varies }, value) {
  const share = varies ? (value / 2 - least / 2) / (most / 2 - least / 2) : 0.5;
  return sense < 0 ? 1 - share : share;
}

function valueAtShortfall({ least, most, sense }, share) {
  const [best, worst] = sense < 0 ? [most, least] : [least, most];
  return best * (1 - share) + worst * share;
}

function rowWithLeast(rows, measure) {
  const values = rows.map(measure);
  return rows[values.reduce((best, value, place) => (value < values[best] ? place : best), 0)];
}

function mostBalanced(rows) {
  const gap = (column, row) => (column.values[row] === null ? Infinity : shortfall(column, column.values[row]));
  return rowWithLeast(rows, (row) => Math.max(...objectives.map((column) => gap(column, row))));
}

// No digit before the point is rounded to a zero; very large and very small numbers get an exponent instead.
function rounded(value, digits) {
  const size = Math.abs(value), near = Number(value.toPrecision(digits));
  if (Number.isSafeInteger(value)) return String(value);
  if (size < 1e-3 || size >= Math.max(1e7, 10 ** digits)) return near.toExponential();
  return size < 10 ** digits ? String(near) : value.toFixed(0);
}

function cellText(column, row) {
  const value = column.values[row];
  if (value === null) return "";
  if (!column.numeric) return column.levels[coordinate(column, row)].short;
  return view.allDigits ? String(value) : rounded(value, column.digits);
}
