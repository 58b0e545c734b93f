// The filters and the shortlist last as long as the tab, through Back and a reload.
// The file may meanwhile hold a newer front with other numbers, so a design is stored as its variables' values.
const STORAGE_KEY = `swarmkit explore 1 ${location.pathname}`;
const variables = withRole("variable");
const identityOf = (row) => JSON.stringify(variables.map((column) => column.values[row]));
const keyOf = (column) => JSON.stringify([column.name, column.numeric]);

function store() {
  const states = activeFilters().map(({ column, state }) => [keyOf(column), state]);
  const stored = { states, shortlist: view.shortlist.map(identityOf), chosen: identityOf(view.chosen) };
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(stored));
  } catch {
    // Where the browser stores nothing, the page starts afresh each time.
  }
}

function readStored() {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY));
  } catch {
    return null;
  }
}

function restore() {
  const stored = readStored();
  if (!stored) return;
  const states = new Map(stored.states), rows = new Map(everyRow.map((row) => [identityOf(row), row]));
  for (const [column, filter] of filters) filter.set(states.get(keyOf(column)) ?? filter.state);
  view.chosen = rows.get(stored.chosen);
  view.shortlist = stored.shortlist.map((design) => rows.get(design)).filter((row) => row !== undefined);
  const dropped = stored.shortlist.length - view.shortlist.length;
  setNote(byId("dropped"), dropped ? `The front has changed, and no longer has ${counted(dropped, "design")} of the shortlist.` : "");
}
