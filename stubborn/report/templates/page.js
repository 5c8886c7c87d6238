"use strict";

const NARROW = 520;

function listSections() {
  for (const heading of document.querySelectorAll("h2[data-short]")) {
    const link = document.createElement("a");
    link.href = `#${heading.parentElement.id}`;
    link.textContent = heading.dataset.short;
    document.querySelector("nav").append(link);
  }
}

function makeSortable(table) {
  const text = new Intl.Collator(undefined, { numeric: true });
  const number = (cell) => Number(cell.dataset.number ?? -Infinity);
  const headings = [...table.tHead.rows[0].cells];
  for (const [column, heading] of headings.entries()) {
    const compare = heading.classList.contains("number")
      ? (a, b) => number(a) - number(b) || 0
      : (a, b) => text.compare(a.textContent, b.textContent);
    heading.addEventListener("click", () => {
      const rows = [...table.tBodies[0].rows];
      const order = (a, b) => compare(a.cells[column], b.cells[column]);
      // A column that already rises is turned round, so that a click always shows something.
      const rising = rows.every((row, i) => i === 0 || order(rows[i - 1], row) <= 0);
      table.tBodies[0].append(...rows.sort(rising ? (a, b) => order(b, a) : order));
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", rising ? "descending" : "ascending");
    });
  }
}

function makeSearchable(input) {
  const rows = [...document.getElementById(input.dataset.table).tBodies[0].rows];
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    for (const row of rows) {
      row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    input.nextElementSibling.value = wanted ? `${shown} of ${rows.length}` : "";
  });
}

function zoom(chart, factor) {
  const scaled = ([low, high]) => {
    const middle = (low + high) / 2;
    return [middle + (low - middle) * factor, middle + (high - middle) * factor];
  };
  const { xaxis, yaxis } = chart.layout;
  Plotly.relayout(chart, { "xaxis.range": scaled(xaxis.range), "yaxis.range": scaled(yaxis.range) });
}

function useTool(chart, { save, zoom: factor }) {
  if (save) Plotly.downloadImage(chart, { format: save, filename: chart.dataset.figure, scale: 2 });
  else if (factor) zoom(chart, Number(factor));
  else Plotly.relayout(chart, { "xaxis.autorange": true, "yaxis.autorange": true });
}

async function drawCharts() {
  const figures = JSON.parse(document.getElementById("figures").textContent);
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout } = figures[chart.dataset.figure];
    if (chart.clientWidth < NARROW && chart.closest(".map")) {
      for (const { marker } of data) {
        if (Array.isArray(marker.size)) marker.size = marker.size.map((size) => 0.6 * size);
      }
    }
    await Plotly.newPlot(chart, data, layout, { displayModeBar: false, responsive: true });
    for (const button of chart.parentElement.querySelectorAll(".tools button")) {
      button.addEventListener("click", () => useTool(chart, button.dataset));
    }
    // Lets the browser show the page, and answer the reader, between charts.
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "true";
}

listSections();
document.querySelectorAll("table").forEach(makeSortable);
document.querySelectorAll("input[data-table]").forEach(makeSearchable);
drawCharts();
