// Designs as a CSV file: their numbers, then the columns of front.csv. Python has made each text a safe cell.
function csvCell(column, row) {
  if (!column.numeric) return column.levels[coordinate(column, row)].csv;
  return String(column.values[row] ?? "").replace("Infinity", "inf");
}

function download(name, rows) {
  const lines = [csvHeader, ...rows.map((row) => [row, ...columns.map((column) => csvCell(column, row))].join(","))];
  // Without the byte order mark, Excel does not read the file as UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function addExports() {
  byId("export-table").onclick = () => download("designs.csv", view.shown);
  byId("export-shortlist").onclick = () => download("shortlist.csv", view.shortlist);
}

function showExports() {
  byId("export-table").disabled = !view.shown.length;
  byId("export-shortlist").disabled = !view.shortlist.length;
}
