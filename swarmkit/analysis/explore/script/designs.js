// The chosen design in full, and the shortlist side by side.
const MOST_LINES = 1000;
const detailed = ordered.slice(0, MOST_LINES);

function setShortlisted(row, wanted) {
  view.shortlist = [...view.shortlist.filter((own) => own !== row), ...(wanted ? [row] : [])];
}

function addDesigns() {
  byId("number").oninput = ({ target }) => {
    const row = /^\s*\d+\s*$/.test(target.value) ? everyRow[Number(target.value)] : undefined;
    if (row === undefined) setNote(byId("remark"), `Designs go from 0 to ${everyRow.length - 1}. Below is design ${view.chosen ?? "none"}.`);
    else choose(row);
  };
  byId("number").onblur = showChosen;
  byId("ticked").onchange = ({ target }) => {
    setShortlisted(view.chosen, target.checked);
    show();
  };
}

// A line for each column, which `addCells` completes.
function addLines(body, addCells) {
  for (const column of detailed) {
    const line = element(body, "tr", { className: column.role });
    nameElement(line, "th", column, "long", { scope: "row" });
    addCells(line, column);
  }
  const textContent = `An export has all ${columns.length} columns.`;
  if (detailed.length < columns.length) element(element(body, "tr"), "td", { className: "hint", colSpan: 2, textContent });
}

function showChosen() {
  const row = view.chosen, none = row === undefined;
  const remarks = [
    none && "No design passes the filters.",
    row === knee && (objectives.length > 1 ? "This is the knee." : "This is the best design."),
    !none && !view.shown.includes(row) && "It does not pass the filters.",
  ];
  setNote(byId("remark"), remarks.filter(Boolean).join(" "));
  byId("number").value = row ?? "";
  Object.assign(byId("ticked"), { checked: view.shortlist.includes(row), disabled: none });
  byId("design").replaceChildren();
  if (!none) addLines(byId("design"), (line, column) => element(line, "td", { textContent: column.values[row] ?? "" }));
}

function addDifference(cell, column, value, base) {
  const change = value - base, signed = (number, digits) => (number > 0 ? "+" : "") + rounded(number, digits);
  const percent = 100 * change / Math.abs(base);
  const verdict = column.role !== "objective" ? "" : change * column.sense < 0 ? "better" : "worse";
  const notes = [Number.isFinite(percent) && `${signed(percent, 3)}%`, verdict].filter(Boolean).join(", ");
  const textContent = signed(change, view.allDigits ? 15 : DIGITS - 1) + (notes && ` (${notes})`);
  element(cell, "span", { className: `difference ${verdict}`, textContent });
}

function addCompared(line, column) {
  const base = column.values[view.shortlist[0]];
  view.shortlist.forEach((row, place) => {
    const value = column.values[row], className = place && value === base ? "same" : "";
    const cell = element(line, "td", { className, textContent: cellText(column, row), title: value ?? "" });
    if (value === base) return;
    if (column.numeric && value !== null && base !== null) addDifference(cell, column, value, base);
    else element(cell, "span", { className: "difference", textContent: "(differs)" });
  });
}

function addComparedHeading(line, row, place) {
  const heading = element(line, "th", { scope: "col", textContent: `Design ${row}` });
  const addButton = (textContent, ariaLabel, shortlist) => element(heading, "button", {
    textContent, ariaLabel, title: ariaLabel,
    onclick: () => {
      view.shortlist = shortlist;
      show();
      byId("shortlist").focus();
    },
  });
  const others = view.shortlist.toSpliced(place, 1);
  if (place) addButton("Put first", `Put first: design ${row}`, [row, ...others]);
  addButton("Remove", `Remove design ${row}`, others);
}

function showShortlist() {
  const { shortlist } = view, table = byId("comparison");
  byId("to-shortlist").textContent = `Shortlist (${shortlist.length})`;
  byId("shortlist-hint").textContent =
    shortlist.length < 2 ? "Tick two or more designs to compare them." : `Differences are from design ${shortlist[0]}.`;
  table.replaceChildren();
  if (!shortlist.length) return;
  const line = element(element(table, "thead"), "tr");
  element(line, "td");
  shortlist.forEach((row, place) => addComparedHeading(line, row, place));
  addLines(element(table, "tbody"), addCompared);
}
