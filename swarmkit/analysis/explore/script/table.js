// The designs that pass the filters, a page at a time.
const PAGE_ROWS = 100, MOST_COLUMNS = 60;
const byNumber = { name: "The design's row in front.csv, counting from 0", short: "design", numeric: true, values: everyRow };
const tabled = ordered.slice(0, MOST_COLUMNS);
const headings = new Map();

// Empty cells come last in either direction.
function inTableOrder(rows) {
  const column = view.sorted, sign = view.descending ? -1 : 1, empty = (row) => column.values[row] === null;
  return rows.toSorted((a, b) => empty(a) - empty(b) || sign * (coordinate(column, a) - coordinate(column, b)) || a - b);
}

function sortBy(column) {
  view.descending = column === view.sorted ? !view.descending : column.sense < 0;
  view.sorted = column;
  view.shown = inTableOrder(view.shown);
  turnTo(0);
}

function turnTo(page) {
  view.page = page;
  byId("rows").scrollTop = 0;
  show();
}

function moveByKey(event) {
  const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE_ROWS, PageDown: PAGE_ROWS, Home: -Infinity, End: Infinity };
  const place = view.shown.indexOf(Number(event.target.value));
  if (event.key !== "Enter" && !(event.key in steps)) return;
  event.preventDefault();
  choose(view.shown[Math.max(0, Math.min(place + (steps[event.key] ?? 0), view.shown.length - 1))]);
}

function addTable() {
  const { tHead: head, tBodies: [body] } = byId("table"), line = element(head, "tr");
  for (const column of [byNumber, ...tabled]) {
    headings.set(column, element(line, "th", { scope: "col" }));
    nameElement(headings.get(column), "button", column, "short", { onclick: () => sortBy(column) });
  }
  body.onkeydown = moveByKey;
  byId("previous").onclick = () => turnTo(view.page - 1);
  byId("next").onclick = () => turnTo(view.page + 1);
  byId("page").onchange = ({ target }) => turnTo(target.selectedIndex);
  byId("digits").onchange = ({ target }) => {
    view.allDigits = target.checked;
    show();
  };
  setNote(byId("more-columns"), tabled.length < columns.length ? `An export has all ${columns.length} columns.` : "");
}

function showPages() {
  const count = view.shown.length, pages = Math.ceil(count / PAGE_ROWS);
  const rowsOn = (_, page) => new Option(`Rows ${page * PAGE_ROWS + 1} to ${Math.min((page + 1) * PAGE_ROWS, count)}`);
  byId("page").replaceChildren(...(pages ? Array.from({ length: pages }, rowsOn) : [new Option("No rows")]));
  byId("page").selectedIndex = view.page;
  byId("previous").disabled = view.page === 0;
  byId("next").disabled = view.page >= pages - 1;
}

function addRow(body, row) {
  const line = element(body, "tr", { className: row === view.chosen ? "chosen" : "" });
  const number = element(line, "th", { scope: "row" });
  const tick = element(number, "input", {
    type: "checkbox", value: row, checked: view.shortlist.includes(row), tabIndex: -1, ariaLabel: `Shortlist design ${row}`,
  });
  number.append(row);
  for (const column of tabled) element(line, "td", { textContent: cellText(column, row), title: column.values[row] ?? "" });
  line.onclick = ({ target }) => {
    if (target === tick) setShortlisted(row, tick.checked);
    choose(row);
    focusTable();
  };
  return tick;
}

// Tab stops at one row only, from which the arrow keys lead to the others.
function focusTable() {
  byId("table").querySelector("input[tabindex='0']")?.focus();
}

function showTable() {
  const [body] = byId("table").tBodies, hadFocus = body.contains(document.activeElement);
  for (const [column, heading] of headings) {
    heading.ariaSort = column !== view.sorted ? null : view.descending ? "descending" : "ascending";
  }
  const rows = view.shown.slice(view.page * PAGE_ROWS, (view.page + 1) * PAGE_ROWS), lines = new DocumentFragment();
  const ticks = rows.map((row) => addRow(lines, row));
  if (rows.length) ticks[Math.max(rows.indexOf(view.chosen), 0)].tabIndex = 0;
  body.replaceChildren(lines);
  if (hadFocus) focusTable();
  showPages();
}

// Within the table only, so that a plot stays under the pointer.
function scrollToChosen() {
  const frame = byId("rows"), line = frame.querySelector(".chosen");
  const top = line?.offsetTop - frame.scrollTop;
  if (top < byId("table").tHead.offsetHeight || top + line?.offsetHeight > frame.clientHeight) {
    frame.scrollTop = line.offsetTop - frame.clientHeight / 2;
  }
}
