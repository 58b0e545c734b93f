// Every action changes `view` or a filter, and then the whole page is shown from those.
function show() {
  const infeasible = columns.find((column) => column.name === "cv").most > 0 ? ", none of them feasible" : "";
  const active = activeFilters().length, filtered = active ? `, by ${counted(active, "filter")}` : "";
  byId("count").textContent = `${view.shown.length} of ${counted(everyRow.length, "design")}${filtered}${infeasible}`;
  showFilters();
  showTable();
  showChosen();
  showShortlist();
  showExports();
  showPlots();
  store();
}

function refilter() {
  view.shown = inTableOrder(passingRows());
  if (!view.shown.includes(view.chosen)) view.chosen = view.shown.includes(knee) ? knee : mostBalanced(view.shown);
  turnTo(0);
}

function choose(row) {
  const place = view.shown.indexOf(row);
  view.chosen = row;
  if (place >= 0) view.page = Math.floor(place / PAGE_ROWS);
  show();
  scrollToChosen();
}

function addHeader() {
  byId("reset").onclick = () => {
    clearFilters();
    refilter();
  };
  if (objectives.length === 1) byId("knee").textContent = "Go to the best";
  byId("knee").onclick = () => {
    choose(knee);
    byId("chosen").scrollIntoView({ block: "nearest" });
  };
  byId("to-table").onclick = focusTable;
  byId("to-shortlist").onclick = () => {
    byId("shortlist").scrollIntoView();
    byId("shortlist").focus();
  };
}

addHeader();
addFilters();
addTable();
addDesigns();
addExports();
addPlots();
// After Back, the browser would fill in the controls by itself, without applying them.
for (const control of document.querySelectorAll("input, select")) control.autocomplete = "off";
restore();
refilter();
