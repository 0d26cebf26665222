// A form with `data-swap` is sent without leaving the page, so that chosen files and live parts survive.
// With `data-stay` it also stays after success, and with `data-quiet` the focus stays where it was.
// Without scripts, every form works as a plain one.

import "./typed.js";
import { pageOf, swap } from "./swap.js";

const READING_MS = 1000;
const FAULTY = "[aria-invalid], .fault, [role=alert]:not([hidden])";

function show(form, page) {
  const ids = form.dataset.swap.split(" ");
  const focused = document.activeElement.id;
  swap(page, ids);
  holdBack();
  const part = document.getElementById(ids[0]) ?? document.body;
  const invalid = part.querySelector("[aria-invalid]");
  (invalid ?? part.querySelector(FAULTY))?.scrollIntoView({ block: "center" });
  // Enter, pressed twice, must not confirm what has not been read: no button gets the focus.
  const first = "stay" in form.dataset && !("quiet" in form.dataset) ? part.querySelector("input:not([type=hidden]), h2") : null;
  first?.setAttribute("tabindex", first.matches("h2") ? "-1" : "0");
  (invalid ?? first ?? document.getElementById("quiet" in form.dataset ? focused : ""))?.focus();
  part.dispatchEvent(new Event("swapped", { bubbles: true }));
}

// A second tap must not land on a button that has just taken the place of the first.
function holdBack() {
  for (const button of document.querySelectorAll("[data-after-reading]")) {
    button.removeAttribute("data-after-reading");
    button.disabled = true;
    setTimeout(() => {
      button.disabled = false;
      button.dispatchEvent(new Event("readable", { bubbles: true }));
    }, READING_MS);
  }
}

// By a form's id: what completes its data before it is sent.
export const completers = new Map();

async function send(form) {
  const body = new FormData(form);
  if (isTooLarge(form)) return say(form, "tooLarge");
  await completers.get(form.id)?.(form, body);
  const reply = await fetch(form.getAttribute("action") ?? location.href, {
    method: "POST",
    body,
    headers: { "X-Swap": "1" },
  });
  const next = reply.headers.get("Location");
  const isLoggedOut = new URL(next ?? reply.url, location).pathname === "/login";
  // Chosen files cannot be brought back after a login, so the form stays.
  if (isLoggedOut && form.querySelector("input[type=file]")) return say(form, "loggedOut");
  if (reply.status === 413) return say(form, "tooLarge");
  if (isLoggedOut) return location.assign(`/login?${new URLSearchParams({ next: location.pathname })}`);
  if (!next) return show(form, await pageOf(reply));
  if (!("stay" in form.dataset)) return location.assign(next);
  return show(form, await pageOf(await fetch(next)));
}

function isTooLarge(form) {
  const inputs = [...form.querySelectorAll("input[type=file]")];
  const most = Math.max(document.body.dataset.largestMb, ...inputs.map((input) => input.dataset.largestMb ?? 0));
  return inputs.flatMap((input) => [...input.files]).reduce((sum, file) => sum + file.size, 0) > most * 2 ** 20;
}

function say(form, trouble) {
  const note = form.querySelector(".offline") ?? document.createElement("p");
  Object.assign(note, { className: "note bad offline", role: "alert", textContent: document.body.dataset[trouble] });
  form.append(note);
  note.scrollIntoView({ block: "nearest" });
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.dataset.swap) return;
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  await send(form).catch(() => say(form, "offline"));
  form.ariaBusy = "false";
});

document.addEventListener("click", async (event) => {
  const link = event.target.closest("[data-swap] a[data-reset]");
  if (!link) return;
  event.preventDefault();
  show(link.closest("form"), await pageOf(await fetch(link.href)));
});

document.addEventListener("change", ({ target }) => {
  if (target.type !== "file") return;
  const fits = [...target.files].every((file) => file.size <= target.dataset.largestMb * 2 ** 20);
  target.setCustomValidity(fits ? "" : target.dataset.tooLarge);
  target.reportValidity();
});

// On a phone the menus scroll sideways, and the current item may lie past the edge.
for (const link of document.querySelectorAll("header nav [aria-current]")) {
  const menu = link.closest("nav");
  menu.scrollLeft += Math.max(0, link.getBoundingClientRect().right - menu.getBoundingClientRect().right);
}

holdBack();
document.querySelector("[aria-invalid]")?.focus();
