"use strict";

const CHART_OPTIONS = { responsive: true, displayModeBar: false, typesetMath: false };

// A folded chart has no size yet, and a report may hold hundreds: each is drawn when first shown.
async function drawShownCharts() {
  for (const chart of document.querySelectorAll(".chart")) {
    if (chart.closest("details:not([open])") || chart.dataset.drawn) continue;
    chart.dataset.drawn = "true";
    const figure = JSON.parse(chart.nextElementSibling.textContent);
    await Plotly.newPlot(chart, figure.data, figure.layout, CHART_OPTIONS);
  }
}

function sortKey(cell) {
  if ("value" in cell.dataset) return Number(cell.dataset.value.replace("inf", "Infinity"));
  return cell.textContent === "–" ? null : cell.textContent;
}

// Empty cells stay last in either direction.
function compareKeys(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  if (typeof a === "number" && typeof b === "number") return direction * ((a > b) - (a < b));
  return direction * String(a).localeCompare(String(b), undefined, { numeric: true });
}

function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const key = (row) => sortKey(row.cells[heading.cellIndex]);
  body.append(...[...body.rows].sort((a, b) => compareKeys(key(a), key(b), direction)));
}

// The text is selected first, so that Ctrl-C works where the clipboard is refused, as in MLflow's frame.
function copyText(button) {
  getSelection().selectAllChildren(button.closest(".card").querySelector("pre"));
  button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

function saveChart(button) {
  const card = button.closest(".card");
  const chart = card.querySelector(".chart");
  const size = { width: chart.clientWidth, height: chart.clientHeight };
  Plotly.downloadImage(chart, { format: "svg", filename: card.dataset.title, ...size });
}

const CLICKS = { th: sortBy, "button.copy": copyText, "button.save": saveChart };

document.addEventListener("click", (event) => {
  for (const [selector, act] of Object.entries(CLICKS)) {
    const target = event.target.closest(selector);
    if (target) act(target);
  }
});
document.addEventListener("toggle", drawShownCharts, true);
drawShownCharts();
