import { follow, throttled } from "./feed.js";
import { refresh } from "./swap.js";

const again = throttled(() => refresh(location.href, "live"), 500);

follow([], (message) => {
  if (message.negotiations || message.type === "snapshot") again();
});
