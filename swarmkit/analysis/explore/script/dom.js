// Users' text reaches the page as properties of elements only, and plotly through `plain`.
const byId = (id) => document.getElementById(id);
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// An element that names a column by its "short" or its "long" label. A line may break after an underscore.
function nameElement(parent, tag, column, length, properties = {}) {
  const name = element(parent, tag, { title: column.name, ...properties });
  for (const part of column[length].split(/(?<=_)/)) name.append(part, document.createElement("wbr"));
  if (column.sense < 0) name.append(" (max)");
}

// A text that is only there when it has something to say.
function setNote(note, text) {
  Object.assign(note, { textContent: text, hidden: !text });
}
