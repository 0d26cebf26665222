// The terminal's list of all instruments: it narrows as one types, and Enter opens the first that is left.

const chooser = document.getElementById("chooser");
const search = document.getElementById("book-search");

chooser.addEventListener("toggle", () => chooser.open && search.focus());

search.addEventListener("input", () => {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const group of chooser.querySelectorAll("section")) {
    for (const link of group.querySelectorAll("a")) {
      link.hidden = !words.every((word) => link.textContent.toLowerCase().includes(word));
    }
    group.hidden = !group.querySelector("a:not([hidden])");
  }
});

chooser.addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape") chooser.open = false;
  if (key === "Enter" && target === search) chooser.querySelector("a:not([hidden])")?.click();
});
