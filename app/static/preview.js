// Keeps a form's timeline in step with what is typed, and gives a schedule a new row as its last is filled.

import { pageOf, swap } from "./swap.js";

const PAUSE_MS = 350;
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

document.addEventListener("input", ({ target }) => {
  if (!target.form?.querySelector("#preview")) return;
  growSchedule(target);
  clearTimeout(timer);
  timer = setTimeout(() => update(target.form).catch(() => {}), PAUSE_MS);
});
