// Looks again, less and less often, while a part of the page waits for slow work.

import { pageOf, swap } from "./swap.js";

for (let pause = 500; document.querySelector("[data-awaiting]"); pause = Math.min(pause * 1.3, 30_000)) {
  await new Promise((done) => setTimeout(done, pause));
  const reply = await fetch(location.href).catch(() => null);
  if (reply?.ok) swap(await pageOf(reply), [document.querySelector("[data-awaiting]").dataset.awaiting]);
}
