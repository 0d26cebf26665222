// One box that ticks every item of the plan that is not being bought.

const all = document.querySelector("[data-ticks-all]");
all?.closest("[data-for-scripts]").removeAttribute("hidden");
all?.addEventListener("change", () => {
  for (const box of document.querySelectorAll(`[name=${all.dataset.ticksAll}]:not([data-taken])`)) box.checked = all.checked;
});
