import { follow, throttled } from "./feed.js";
import { refresh } from "./swap.js";

const QUOTES_EVERY_MS = 10_000;
const again = throttled(() => refresh(location.href, "live"), 500);

follow([], (message) => {
  if (message.negotiations || message.type === "snapshot") again();
});

// The feed does not carry quotes.
if (document.getElementById("quotes")) setInterval(throttled(() => refresh(location.href, "quotes"), 0), QUOTES_EVERY_MS);
