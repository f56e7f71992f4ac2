// Typesets formulas and draws charts, then marks the page as ready.
(async () => {
  // Without KaTeX (linked, and no network) formulas stay readable as TeX.
  if (window.katex) {
    const macros = {};
    for (const element of document.querySelectorAll(".math")) {
      const tex = element.textContent;
      try {
        katex.render(tex, element, { displayMode: element.classList.contains("display"), strict: "ignore", macros, globalGroup: true });
      } catch (error) {
        element.textContent = tex;
        element.title = error.message;
        element.classList.add("error");
        console.error(error.message);
      }
    }
  }

  for (const element of document.querySelectorAll("div.chart:has(> script)")) {
    try {
      const figure = JSON.parse(element.firstElementChild.textContent);
      const layout = { ...figure.layout, autosize: true, modebar: { orientation: "v" } };
      delete layout.width;
      element.classList.toggle("panels", "xaxis2" in layout);
      const config = { ...figure.config, responsive: true, displaylogo: false };
      await Plotly.newPlot(element, { data: figure.data, layout, config, frames: figure.frames });
    } catch (error) {
      element.textContent = `This chart could not be drawn: ${error.message}`;
      console.error(error.message);
    }
    await new Promise(resume => setTimeout(resume)); // lets the reader scroll meanwhile
  }

  document.documentElement.dataset.ready = "true";
})();
