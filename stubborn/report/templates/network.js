// The controls of the network picture. Accounts' names reach the page only through textContent.

const MOST_MATCHES = 8;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function shrinkMarkers(data) {
  for (const { marker, text = [] } of data) {
    if (!Array.isArray(marker.size)) continue;
    marker.size = marker.size.map((size, i) => size * (text[i] ? 0.85 : 0.62));
  }
}

function showView(chart, name) {
  const { views, shaded } = chart.layout.meta;
  const { colours, ticks } = views[name];
  Plotly.update(chart, { "marker.color": colours }, { "coloraxis.colorbar.ticktext": ticks }, shaded);
}

// Scales the window by `factor`, about a centre that `move` gives from the old one and its reach.
function reframe(chart, factor, move = (middle) => middle) {
  const [x, y] = [chart.layout.xaxis, chart.layout.yaxis].map(({ range: [low, high] }, axis) => {
    const reach = (high - low) / 2;
    const middle = move((low + high) / 2, axis, reach);
    return [middle - reach * factor, middle + reach * factor];
  });
  Plotly.relayout(chart, { "xaxis.range": x, "yaxis.range": y, dragmode: "pan" });
}

function drawnAccounts(chart) {
  return chart.data.flatMap(({ customdata = [], x, y, marker }) =>
    customdata.map(([note, keys], i) => ({
      note,
      keys: keys.map(searchable),
      place: [x[i], y[i]],
      size: marker.size[i],
    })),
  );
}

function searchable(text) {
  return text.trim().toLowerCase().replace(/^@/, "");
}

// Marks an account by a ring above the others, and by its lines below them.
function highlighter(chart) {
  const { x: xs, y: ys } = chart.data[0];
  const marker = { symbol: "circle-open", color: "black", line: { width: 3 } };
  Plotly.addTraces(chart, { mode: "markers", marker, x: [], y: [], hoverinfo: "skip", showlegend: false });
  return (account) => {
    const [x, y] = account?.place ?? [];
    let path = "";
    // Each line is two ends and a gap.
    for (let i = 0; i < xs.length; i += 3) {
      if ([i, i + 1].some((end) => xs[end] === x && ys[end] === y)) {
        path += `M${xs[i]},${ys[i]}L${xs[i + 1]},${ys[i + 1]}`;
      }
    }
    const ring = { x: [account ? [x] : []], y: [account ? [y] : []], "marker.size": (account?.size ?? 0) + 16 };
    const shapes = path ? [{ type: "path", path, layer: "below", line: { color: "black", width: 1.2 } }] : [];
    Plotly.update(chart, ring, { shapes }, chart.data.length - 1);
    if (account && chart.layout.dragmode) reframe(chart, 1, (_, axis) => account.place[axis]);
  };
}

function enableSearch(chart) {
  const [form, matches, status] = ["account-search", "matches", "account"].map((id) =>
    document.getElementById(id),
  );
  const input = form.querySelector("input");
  const accounts = drawnAccounts(chart);
  const highlight = highlighter(chart);

  function choose(account, otherwise = "") {
    status.textContent = account?.note.replaceAll("\n", " · ") ?? otherwise;
    highlight(account);
  }

  function offer(account) {
    const button = document.createElement("button");
    button.className = "button";
    button.textContent = account.note.split("\n")[0];
    button.addEventListener("click", () => choose(account));
    return button;
  }

  function search() {
    const wanted = searchable(input.value);
    const having = (test) => (wanted ? accounts.filter(({ keys }) => keys.some(test)) : []);
    const exact = having((key) => key === wanted);
    const found = exact.length ? exact : having((key) => key.includes(wanted));
    // A part of a name may match another account than the one meant, so it is only offered.
    const offered = exact.length === 1 ? [] : found.slice(0, MOST_MATCHES);
    matches.replaceChildren(...offered.map(offer));
    const partial = `Drawn accounts that hold this text: ${found.length}.`;
    const otherwise = found.length ? partial : wanted && status.dataset.missing;
    choose(exact.length === 1 ? exact[0] : undefined, otherwise);
  }

  input.addEventListener("input", search);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    matches.firstChild?.click();
  });
  chart.on("plotly_click", ({ points: [{ x, y }] }) =>
    choose(accounts.find(({ place }) => place[0] === x && place[1] === y)),
  );
  for (const button of document.querySelectorAll("[data-find]")) {
    button.addEventListener("click", () => {
      input.value = button.dataset.find;
      search();
      chart.closest("figure").scrollIntoView();
      chart.focus({ preventScroll: true });
    });
  }
}

function enableMap(chart) {
  const figure = chart.closest("figure");
  for (const radio of figure.querySelectorAll("[name=view]")) {
    radio.addEventListener("change", () => showView(chart, radio.value));
  }
  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => reframe(chart, Number(button.dataset.zoom)));
  }
  figure.querySelector("[data-reset]").addEventListener("click", () => {
    Plotly.relayout(chart, { "xaxis.autorange": true, "yaxis.autorange": true, dragmode: false });
  });
  chart.addEventListener("keydown", (event) => {
    const step = ARROWS[event.key];
    if (!step || !chart.layout.dragmode) return;
    event.preventDefault();
    reframe(chart, 1, (middle, axis, reach) => middle + (step[axis] * reach) / 3);
  });
  enableSearch(chart);
}
