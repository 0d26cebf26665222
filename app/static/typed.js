// A form that was sent after its login had ended is filled in again when the same user is back.
// The tab keeps it for that one way through the login, and never keeps a password.

const KEPT = ":is(input, select, textarea)[name]:not([type=hidden], [type=password], [type=file])";
const isTick = (field) => ["checkbox", "radio"].includes(field.type);
const { user } = document.body.dataset;

document.addEventListener("submit", ({ target: form }) => {
  if (!user || form.id !== "form") return;
  const values = [...form.querySelectorAll(KEPT)].map((one) => [one.name, isTick(one) ? one.checked : one.value]);
  sessionStorage.setItem("typed", JSON.stringify({ user, path: location.pathname, values }));
});

const typed = JSON.parse(sessionStorage.getItem("typed"));
sessionStorage.removeItem("typed");
if (typed && location.pathname.startsWith("/login")) {
  sessionStorage.setItem("typed", JSON.stringify({ ...typed, waits: true }));
} else if (typed?.waits && typed.user === user && typed.path === location.pathname) {
  const fields = [...document.querySelectorAll(`#form ${KEPT}`)];
  // A form that has changed meanwhile could get a value in the wrong place.
  if (fields.map((one) => one.name).join() === typed.values.map(([name]) => name).join()) {
    fields.forEach((one, at) => (one[isTick(one) ? "checked" : "value"] = typed.values[at][1]));
  }
}
