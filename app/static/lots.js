// Keeps the table of a purchase's lots up to date while any is being bid on.

import { refresh } from "./swap.js";

while (document.querySelector("#purchase[data-live]")) {
  await new Promise((done) => setTimeout(done, 3000));
  if (!document.hidden) await refresh(location.href, "purchase").catch(() => (document.getElementById("stale").hidden = false));
}
