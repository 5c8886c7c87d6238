// Each row of a table is a <tbody> of its own, so that a target's reasons travel with it.

function makeSortable(table) {
  const text = new Intl.Collator(undefined, { numeric: true });
  const number = (cell) => Number(cell.dataset.number ?? -Infinity);
  const headings = [...table.tHead.rows[0].cells];
  for (const [column, heading] of headings.entries()) {
    const compare = heading.classList.contains("number")
      ? (a, b) => number(a) - number(b) || 0
      : (a, b) => text.compare(a.textContent, b.textContent);
    heading.addEventListener("click", () => {
      const rows = [...table.tBodies];
      const order = (a, b) => compare(a.rows[0].cells[column], b.rows[0].cells[column]);
      // A column that already rises is turned round, so that a click always shows something.
      const rising = rows.every((row, i) => i === 0 || order(rows[i - 1], row) <= 0);
      table.append(...rows.sort(rising ? (a, b) => order(b, a) : order));
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", rising ? "descending" : "ascending");
    });
  }
}

function makeSearchable(input) {
  const rows = [...document.getElementById(input.dataset.table).tBodies];
  const texts = (row) => [row.dataset.id, ...[...row.rows[0].cells].map((cell) => cell.textContent)];
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    for (const row of rows) {
      row.hidden = !texts(row).some((text) => text.toLowerCase().includes(wanted));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    input.nextElementSibling.value = wanted ? `${shown} of ${rows.length}` : "";
  });
}

function makeOpenable(button) {
  const reasons = document.getElementById(button.getAttribute("aria-controls"));
  const row = button.closest("tr");
  row.addEventListener("click", () => {
    // A phone hides some columns, and a wider span would bring them back empty.
    reasons.cells[0].colSpan = [...row.cells].filter((cell) => cell.offsetWidth).length;
    reasons.hidden = !reasons.hidden;
    button.setAttribute("aria-expanded", !reasons.hidden);
  });
}
