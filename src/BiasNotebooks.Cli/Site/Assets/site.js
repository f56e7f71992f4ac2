// Typesets formulas and draws charts, then marks the page as ready.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function addCopyButtons() {
  for (const code of all("main pre > code")) {
    const button = make("button", { className: "copy", type: "button", title: "Copy the code" }, "Copy");
    button.onclick = async () => {
      try {
        await navigator.clipboard.writeText(code.textContent);
      } catch {
        // The clipboard needs a secure page, and the reader's permission.
        getSelection().selectAllChildren(code);
        document.execCommand("copy");
      }
      button.textContent = "Copied";
      setTimeout(() => button.textContent = "Copy", 1500);
    };
    const frame = make("div", { className: "listing" });
    code.parentElement.replaceWith(frame);
    frame.append(code.parentElement, button);
  }
}

// A keyboard can scroll only what it can focus.
function letKeyboardScroll() {
  for (const box of all("pre, table, .output, .math")) {
    if (box.scrollWidth > box.clientWidth + 1) box.tabIndex = 0;
  }
}

function revealTarget() {
  const target = document.querySelector(":target");
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  target?.scrollIntoView();
}

function unfoldForPrint() {
  const folded = all("main details:not([open], .recorded)");
  folded.forEach(fold => fold.open = true);
  addEventListener("afterprint", () => folded.forEach(fold => fold.open = false), { once: true });
}

addEventListener("DOMContentLoaded", async () => {
  const wide = matchMedia("(min-width: 72rem)");
  wide.onchange = () => all(".contents > details").forEach(contents => contents.open = wide.matches);
  wide.onchange();

  typesetFormulas();
  addCopyButtons();
  startSearch();
  startFilters();
  const charts = prepareCharts();
  revealTarget();
  addEventListener("hashchange", revealTarget);
  addEventListener("beforeprint", unfoldForPrint);
  addEventListener("resize", letKeyboardScroll);
  document.addEventListener("toggle", letKeyboardScroll, true);

  await drawCharts(charts);
  await document.fonts.ready;
  letKeyboardScroll();
  document.documentElement.dataset.ready = "true";
});
