// Looks again, less and less often, while a part of the page waits for slow work.

import { refresh } from "./swap.js";

const awaited = () => document.querySelector("[data-awaiting]")?.dataset.awaiting;

for (let pause = 500; awaited(); pause = Math.min(pause * 1.3, 30_000)) {
  await new Promise((done) => setTimeout(done, pause));
  await refresh(location.href, awaited()).catch(() => {});
}
