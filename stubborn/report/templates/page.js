const NARROW = 520;

function listSections() {
  for (const heading of document.querySelectorAll("h2[data-short]")) {
    const link = document.createElement("a");
    link.href = `#${heading.parentElement.id}`;
    link.textContent = heading.dataset.short;
    document.querySelector("nav").append(link);
  }
}

async function drawCharts() {
  const figures = JSON.parse(document.getElementById("figures").textContent);
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout } = figures[chart.dataset.figure];
    const isMap = chart.closest(".map");
    if (isMap && chart.clientWidth < NARROW) shrinkMarkers(data);
    await Plotly.newPlot(chart, data, layout, { displayModeBar: false, responsive: true });
    if (isMap) enableMap(chart);
    for (const button of chart.closest("figure").querySelectorAll("[data-save]")) {
      const settings = { format: button.dataset.save, filename: chart.dataset.figure, scale: 2 };
      button.addEventListener("click", () => Plotly.downloadImage(chart, settings));
    }
    // Lets the browser show the page, and answer the reader, between charts.
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "true";
}

listSections();
document.querySelectorAll("table").forEach(makeSortable);
document.querySelectorAll("input[data-table]").forEach(makeSearchable);
document.querySelectorAll("td > button[aria-controls]").forEach(makeOpenable);
drawCharts();
