// What every page needs: equations that fit, a cue on wide tables, links that land, and a notebook
// button that saves.

// The script that _saving.py writes for each notebook calls this.
function saveNotebook(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  link.download = name;
  link.click();
}

(() => {
  const SMALLEST_SCALE = 0.7; // an equation that needs less than this scrolls instead

  // Under file:// a browser ignores `download`, and shows the notebook as text.
  const mendNotebookButton = (button) => {
    button.download = "";
    button.removeAttribute("target");
    if (location.protocol !== "file:") return;
    button.addEventListener("click", (click) => {
      click.preventDefault();
      const script = document.createElement("script");
      script.src = `${button.href}.js`;
      script.onerror = () => location.assign(button.href);
      document.head.append(script);
    });
  };

  // MathJax 3 breaks no lines. Outside brackets, a term starts at a sign or after a wide space.
  const groupIntoTerms = (math) => {
    const holds = (part, ...signs) =>
      part.tagName === "MJX-MO" &&
      signs.some((sign) => part.querySelector(`.mjx-c${sign.charCodeAt(0).toString(16).toUpperCase()}`));
    const isWideSpace = (part) => parseFloat(part.querySelector(":scope > mjx-mspace")?.style.width) >= 1;
    const newTerm = () =>
      math.appendChild(Object.assign(document.createElement("span"), { className: "sc-math-term" }));
    const parts = [...math.children];
    // Formulas that stand side by side part company, and each stays whole.
    const areSeveral = parts.some(isWideSpace);
    let [term, depth] = [newTerm(), 0];
    for (const part of parts) {
      const isSign = part.hasAttribute("space") && holds(part, ..."=≈+−×");
      if (isSign && !depth && !areSeveral) term = newTerm();
      term.append(part);
      depth += holds(part, ..."([") - holds(part, ...")]");
      if (isWideSpace(part) && !depth) term = newTerm();
    }
  };

  const fitEquation = (box) => {
    const math = box.querySelector("mjx-math");
    if (!math || !box.clientWidth) return;
    box.style.fontSize = "";
    const number = box.querySelector(".eqno");
    const room = box.clientWidth - (number?.offsetWidth ?? 0) - 4;
    const scale = () => room / math.getBoundingClientRect().width;
    if (scale() < 0.85 && !math.querySelector(".sc-math-term")) groupIntoTerms(math);
    const widths = [...math.querySelectorAll(".sc-math-term")].map((term) => term.offsetWidth);
    const needed = widths.length ? room / Math.max(...widths) : scale();
    if (needed < 1) box.style.fontSize = `${100 * Math.max(needed, SMALLEST_SCALE)}%`;
  };

  // A printed result comes at the end of its line. Lines may wrap, unless they are set in columns.
  const wrapPrintedLines = () =>
    document.querySelectorAll(".cell_output pre").forEach((printed) => {
      printed.classList.toggle("sc-wraps", !printed.textContent.includes("  "));
    });

  // A box is fitted again when its width changes, as it does when its fold opens.
  const fitWideBoxes = () => {
    const fittedTo = new Map();
    const fit = (box) => {
      if (fittedTo.get(box) === box.clientWidth) return;
      fittedTo.set(box, box.clientWidth);
      fitEquation(box);
      box.classList.toggle("sc-scrolls", box.scrollWidth > box.clientWidth + 1);
    };
    const observer = new ResizeObserver((changes) =>
      requestAnimationFrame(() => changes.forEach((change) => fit(change.target))),
    );
    const boxes = "div.math, .sc-scroll, .pst-scrollable-table-container, .cell_output pre";
    document.querySelectorAll(boxes).forEach((box) => {
      fit(box);
      observer.observe(box);
    });
  };

  // A link's target may lie in a closed fold, and moves while the maths above it is set.
  const land = () => {
    const target = document.querySelector(":target");
    if (!target) return;
    for (let around = target.parentElement; around; around = around.parentElement) {
      if (around.tagName === "DETAILS") around.open = true;
      if (around.matches(".toggle-hidden")) around.querySelector(".toggle-button").click();
    }
    target.scrollIntoView({ behavior: "instant" });
  };

  // After Back or a reload, or once the reader has begun to scroll, the place is theirs.
  let mayScroll = performance.getEntriesByType("navigation")[0]?.type === "navigate";
  for (const sign of ["wheel", "touchmove", "keydown", "pointerdown"]) {
    window.addEventListener(sign, () => (mayScroll = false), { once: true, passive: true });
  }
  document.addEventListener("DOMContentLoaded", () =>
    document.querySelectorAll(".dropdown-download-buttons a[href$='.ipynb']").forEach(mendNotebookButton),
  );
  window.addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    wrapPrintedLines();
    fitWideBoxes();
    if (mayScroll) land();
    document.documentElement.dataset.settled = "";
  });
})();
