// Keeps a list up to date, and says when it cannot.

import { pageOf, swap } from "./swap.js";

const PAUSE_MS = 2000;

for (;;) {
  await new Promise((done) => setTimeout(done, PAUSE_MS));
  const options = { headers: { "X-Refresh": "1" }, signal: AbortSignal.timeout(5 * PAUSE_MS) };
  const reply = await fetch(location.href, options).catch(() => null);
  const page = reply?.ok && !reply.redirected ? await pageOf(reply).catch(() => null) : null;
  document.getElementById("offline").hidden = Boolean(page);
  const isTyping = document.activeElement.matches("#live input");
  if (page && !isTyping && !document.getElementById("live").isEqualNode(page.getElementById("live"))) swap(page, ["live"]);
}
