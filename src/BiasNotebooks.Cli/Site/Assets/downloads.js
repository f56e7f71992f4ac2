// Offers a chart as SVG, PNG and CSV, as its sliders now stand.

const imageWidth = 900;

function downloadButtons(chart) {
  const page = decodeURIComponent(location.pathname.split("/").pop().replace(/\.html$/, "")) || "index";
  const name = `${page}-${chart.element.closest("[id]")?.id ?? "figure"}`;
  const button = format => make("button", {
    type: "button",
    title: `Download the ${format === "csv" ? "numbers" : "figure"} as ${format.toUpperCase()}`,
    onclick: async () => {
      const figure = chart.arranged(imageWidth, { captioned: true });
      const href = format === "csv"
        ? `data:text/csv;charset=utf-8,${encodeURIComponent("\ufeff" + csvOf(figure))}`
        : await Plotly.toImage(figure, { format, width: imageWidth, height: figure.layout.height, scale: format === "png" ? 3 : 1 });
      make("a", { href, download: `${name}.${format}` }).click();
    },
  }, format.toUpperCase());
  return make("span", { className: "downloads" }, ...["svg", "png", "csv"].map(button));
}

// A row for each point. Low and high are the ends of an error bar or a band, and z is the value in a map.
function csvOf(figure) {
  const { data, layout } = figure;
  const rows = [["panel", "series", "x_label", "y_label", "x", "y", "low", "high", "z"]];
  for (const trace of data) {
    const suffix = (trace.xaxis ?? "x").slice(1), [xAxis, yAxis] = [layout["xaxis" + suffix], layout["yaxis" + suffix]];
    const panel = isOurs(figure) ? layout.annotations[(suffix || 1) - 1] : layout.title;
    const labels = [panel?.text, trace.name || trace.colorbar?.title?.text, xAxis?.title?.text, yAxis?.title?.text].map(plainText);
    const named = (axis, value) => typeof value === "string" || axis?.ticktext ? plainText(axis?.ticktext?.[value] ?? value) : value;
    for (const [x, y, ...rest] of pointsOf(trace)) rows.push([...labels, named(xAxis, x), named(yAxis, y), ...rest]);
  }
  return rows.map(row => rows[0].map((_, column) => csvCell(row[column])).join(",")).join("\n") + "\n";
}

function pointsOf({ x, y = [], z, error_y, fill }) {
  if (z) return z.flatMap((row, j) => row.map((value, i) => [x?.[i] ?? i, y[j] ?? j, null, null, value]));
  if (fill === "toself") {
    // A band is drawn as outlines, each of which goes out along its lower edge and back along its upper one.
    const points = [];
    for (let start = 0, end; (end = x.indexOf(null, start)) >= 0; start = end + 1) {
      for (let out = start, back = end - 1; out < back; out++, back--) points.push([x[out], null, y[out], y[back]]);
    }
    return points;
  }
  const ends = (value, error) => value === null || error == null ? [] : [value - error, value + error].map(end => Number(end.toPrecision(10)));
  return y.map((value, i) => [x?.[i] ?? i, value, ...ends(value, error_y?.array?.[i])]);
}

// Text that a spreadsheet would take for a formula gets a leading apostrophe.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^[=+\-@\t\r]/.test(value) ? "'" + value : value;
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
