// Each filter has one `state`, from which come both what it shows and what it lets pass.
const MOST_FILTERS = 300, MOST_LEVELS = 20;
const ROLES = { objective: "Objectives", variable: "Variables", other: "Other outputs" };
const filters = new Map();

// Its state is the text of both limits. A cell that is empty meets no limit.
class RangeFilter {
  static cleared = ["", ""];

  constructor(box, column) {
    Object.assign(this, { box, column });
    const ends = element(box, "div", { className: "ends" }), sides = ["from", "to"], last = column.rising.length - 1;
    this.fields = sides.map((end, side) => element(ends, "input", {
      ariaLabel: `${column.name} ${end}`,
      placeholder: rounded(column.rising[side * last], column.digits),
      oninput: ({ target }) => setFilter(this, this.state.with(side, target.value)),
    }));
    // A slider steps through the values themselves, so that it suits any scale and outliers.
    this.sliders = sides.map((end, side) => element(ends, "input", {
      type: "range", max: last, ariaLabel: `${column.name} ${end}, slider`,
      oninput: ({ target: { valueAsNumber: place } }) =>
        setFilter(this, this.state.with(side, place === side * last ? "" : String(column.rising[place]))),
    }));
    this.problem = element(box, "p", { className: "problem", role: "alert" });
  }

  set(state) {
    this.state = state;
    const numbers = state.map((text) => (text.trim() ? Number(text.replace("−", "-")) : null));
    this.invalid = numbers.map(Number.isNaN);
    [this.from, this.to] = numbers.map((number, side) => (this.invalid[side] ? null : number));
    this.active = this.from !== null || this.to !== null;
  }

  // The state for a range that was dragged. An end beyond all values sets no limit.
  between(from, to) {
    const { least, most, digits } = this.column, text = (value) => rounded(value, digits - 1);
    return [from <= least ? "" : text(from), to >= most ? "" : text(to)];
  }

  passes(value) {
    return value !== null && value >= (this.from ?? -Infinity) && value <= (this.to ?? Infinity);
  }

  show() {
    const { rising } = this.column, below = (test) => rising.findLastIndex(test);
    this.fields.forEach((field, side) => {
      // Also the field that has the focus, which it keeps while a range is dragged.
      if (field.value !== this.state[side]) field.value = this.state[side];
      field.ariaInvalid = this.invalid[side];
    });
    this.sliders[0].value = this.from === null ? 0 : below((value) => value < this.from) + 1;
    this.sliders[1].value = this.to === null ? rising.length : below((value) => value <= this.to);
    setNote(this.problem, this.invalid.includes(true) ? "Not applied. Write a number as 1.5 or 2e-3." : "");
  }
}

// Its state is the values that are left out.
class ChoiceFilter {
  static cleared = [];

  constructor(box, column) {
    Object.assign(this, { box, column });
    this.ticks = column.levels.map(({ value, short }) => {
      const line = element(box, "label", { title: value ?? "" });
      const toggled = () => (this.passes(value) ? [...this.state, value] : this.state.filter((own) => own !== value));
      const tick = element(line, "input", { type: "checkbox", onchange: () => setFilter(this, toggled()) });
      line.append(short);
      return tick;
    });
  }

  set(state) {
    this.state = state.filter((value) => this.column.places.has(value));
    this.active = this.state.length > 0;
  }

  between(from, to) {
    return this.column.levels.filter((_, place) => place < from || place > to).map((level) => level.value);
  }

  passes(value) {
    return !this.state.includes(value);
  }

  show() {
    this.ticks.forEach((tick, place) => { tick.checked = this.passes(this.column.levels[place].value); });
  }
}

// The columns that can have a filter and an axis. An empty one has neither, nor has free text, such as a file's name.
function plottable(role) {
  const suits = ({ numeric, rising, levels }) => (numeric ? rising.length : role === "variable" || levels.length <= MOST_LEVELS);
  return withRole(role).filter((column) => role === "objective" || suits(column));
}

function addFilters() {
  for (const [role, heading] of Object.entries(ROLES)) {
    const own = plottable(role).filter((column) => column.varies);
    const textContent = heading + (own.length > MOST_FILTERS ? `, first ${MOST_FILTERS}` : "");
    if (own.length) element(byId("filters"), "h2", { textContent });
    for (const column of own.slice(0, MOST_FILTERS)) {
      const box = element(byId("filters"), "div", { className: "filter", role: "group", ariaLabel: column.name });
      nameElement(box, "div", column, "long");
      filters.set(column, new (column.numeric ? RangeFilter : ChoiceFilter)(box, column));
    }
  }
  clearFilters();
}

function clearFilters() {
  for (const filter of filters.values()) filter.set(filter.constructor.cleared);
}

function setFilter(filter, state) {
  filter.set(state);
  refilter();
}

function activeFilters() {
  return [...filters.values()].filter((filter) => filter.active);
}

function passingRows() {
  const active = activeFilters();
  return everyRow.filter((row) => active.every((filter) => filter.passes(filter.column.values[row])));
}

function showFilters() {
  for (const filter of filters.values()) {
    filter.show();
    filter.box.classList.toggle("active", filter.active);
  }
}
