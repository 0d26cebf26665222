// The order ticket: what it would need is asked of the server as it is typed, and it is signed
// if this browser has one of the trader's keys.

import { throttled } from "./feed.js";
import { completers } from "./forms.js";
import { ownKey, sign } from "./order_keys.js";
import { pageOf, swap } from "./swap.js";

const ticket = () => document.getElementById("ticket");

export const estimate = throttled(async () => {
  if (!ticket()) return;
  const reply = await fetch(`${ticket().action}/estimate`, {
    method: "POST",
    body: new FormData(ticket()),
    headers: { "X-Refresh": "1" },
  });
  if (reply.ok && !reply.redirected) swap(await pageOf(reply), ["estimate"]);
}, 250);

// A click on a seller's price prepares a purchase at it, and the other way round.
export function fillTicket(side, price) {
  const fields = ticket()?.elements;
  if (!fields) return;
  fields.side.value = side;
  fields.price.value = price;
  if (!["limit", "ioc", "fok"].includes(fields.type.value)) fields.type.value = "limit";
  fields.quantity.focus();
  fields.quantity.select();
  estimate();
}

document.addEventListener("input", ({ target }) => target.closest("#ticket") && estimate());

// No two signatures of a text are alike, and an order that is sent again must be the same order.
let last = {};

completers.set("ticket", async (form, body) => {
  const key = await ownKey(form.dataset.keys?.split(" ").filter(Boolean) ?? []);
  if (!key) return;
  const reply = await fetch(`${form.action}/text`, { method: "POST", body });
  const { text } = reply.ok && !reply.redirected ? await reply.json() : {};
  if (!text) return;
  if (last.text !== text) last = { text, signature: await sign(key, text) };
  body.set("signature", last.signature);
});
