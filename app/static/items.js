// Saves a draft's items as one types, and suggests codes of the classifier.

const form = document.getElementById("form");
const status = document.getElementById("saving");
const codes = document.getElementById("codes");
let timer;
let saving = Promise.resolve();

async function save() {
  const body = new URLSearchParams(new FormData(form));
  body.set("typing", "1");
  body.delete("_key");
  const rows = [...form.querySelectorAll("tbody tr")];
  const reply = await fetch(location.href, { method: "POST", body }).catch(() => null);
  const page = new DOMParser().parseFromString(reply ? await reply.text() : "", "text/html");
  const isSaved = reply?.ok && page.querySelector("form.sheet");
  status.textContent = isSaved ? form.dataset.saved : page.querySelector("[role=alert]")?.textContent || form.dataset.unsaved;
  // A row that has been saved and is then typed back to what it was must be sent again.
  if (isSaved) for (const row of rows.filter((one) => one.dataset.changed)) row.querySelector("[name=mark]").value = "";
}

async function suggest(typed) {
  const reply = await fetch(`/classifiers/suggestions?${new URLSearchParams({ search: typed })}`);
  if (reply.ok) codes.replaceChildren(...(await reply.json()).map((one) => new Option(one.name, one.code)));
}

form.addEventListener("input", ({ target }) => {
  const row = target.closest("tr");
  const isStored = row.querySelector("[name=id]").value && target.type !== "checkbox";
  if (isStored) row.dataset.changed = "1";
  status.textContent = form.dataset.unsaved;
  clearTimeout(timer);
  timer = setTimeout(() => {
    if (target.name === "code" && target.value.length > 2) suggest(target.value).catch(() => {});
    if (isStored) saving = saving.then(save);
  }, 700);
});
form.addEventListener("submit", () => clearTimeout(timer));
