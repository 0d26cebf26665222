// Keeps a form's timeline in step with what is typed, and shows only the figures that its method has a use for.

import { pageOf, swap } from "./swap.js";

const PAUSE_MS = 350;
const FIGURES = "[name$=_days], [name^=advance], [name^=penalty], [name=delivery_count], [name=deliveries]";
let timer;
let asked = 0;

async function update(form) {
  const body = new URLSearchParams([...new FormData(form)].filter(([, value]) => typeof value === "string"));
  body.set("_preview", "1");
  const turn = ++asked;
  const reply = await fetch(location.href, { method: "POST", body, headers: { "X-Refresh": "1" } });
  const page = await pageOf(reply);
  if (turn === asked && page.getElementById("preview")) swap(page, ["preview"]);
}

function growSchedule(input) {
  const row = input.closest(".deliveries tbody tr:last-child");
  if (!row || !input.value) return;
  const fresh = row.cloneNode(true);
  for (const cell of fresh.querySelectorAll("input")) cell.value = "";
  row.after(fresh);
}

function showFigures() {
  const form = document.getElementById("preview")?.closest("form");
  if (!form?.elements.payment_days) return;
  const method = form.querySelector("[name=method]:checked")?.value;
  for (const input of form.querySelectorAll(FIGURES)) {
    input.disabled = input.name.startsWith("advance") ? method !== "delivery_first" : method === "usual";
    input.closest(".field").hidden = input.disabled;
  }
}

showFigures();
new MutationObserver(showFigures).observe(document.body, { childList: true });

document.addEventListener("input", ({ target }) => {
  if (!target.form?.querySelector("#preview")) return;
  growSchedule(target);
  showFigures();
  clearTimeout(timer);
  timer = setTimeout(() => update(target.form).catch(() => {}), PAUSE_MS);
});
