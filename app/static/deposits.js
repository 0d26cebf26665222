// Adds up the deposits of the lots that are ticked. Sums are whole minor units, and never floats.

const minor = (amount) => BigInt(amount.replace(".", ""));

function spell(units, { group, decimal }) {
  const digits = String(units).padStart(3, "0");
  return digits.slice(0, -2).replace(/\B(?=(\d{3})+$)/g, group) + decimal + digits.slice(-2);
}

function addUp() {
  const page = document.getElementById("form").dataset;
  const ticked = [...document.querySelectorAll("[data-deposit]:checked")];
  const total = ticked.reduce((sum, box) => sum + minor(box.dataset.deposit), 0n);
  const short = total - minor(page.free);
  document.getElementById("chosen").textContent = ticked.length;
  document.getElementById("total").textContent = spell(total, page);
  document.getElementById("short").textContent = short > 0n ? spell(short, page) : "";
  for (const part of document.querySelectorAll("[data-sum]")) part.hidden = false;
  for (const part of document.querySelectorAll("[data-short]")) part.hidden = short <= 0n;
}

document.addEventListener("change", ({ target }) => {
  if (target.id === "all-lots") for (const box of document.querySelectorAll("[data-deposit]")) box.checked = target.checked;
  addUp();
});
document.addEventListener("swapped", addUp);
addUp();
