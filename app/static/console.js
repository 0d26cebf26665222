// The console of all of a broker's auctions. Rows keep their places, so that none moves under a hand.

import { followBidding } from "./bidding.js";

const board = document.getElementById("console");
const title = document.title;
const prices = () => [...board.querySelectorAll("input[name=price]:not([type=hidden])")].filter((one) => one.offsetParent);

function countOutbid() {
  const count = board.querySelectorAll("[data-outbid]").length;
  document.title = count ? `(${count}) ${title}` : title;
}

followBidding(board, {
  row(html) {
    const fresh = document.createRange().createContextualFragment(html).firstElementChild;
    document.getElementById(fresh.id)?.replaceWith(fresh);
    countOutbid();
  },
  lots(ids) {
    document.getElementById("offline").hidden = true;
    const hasMore = ids.split(" ").some((id) => id && !document.getElementById(`live-${id}`));
    document.getElementById("more").hidden = !hasMore || "alone" in board.dataset;
  },
});

board.addEventListener("keydown", (event) => {
  const lot = event.target.closest(".lot");
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  // A key that is held down must not confirm.
  if (event.key === "Enter" && event.repeat) event.preventDefault();
  if (event.key === "Escape") lot?.querySelector("[data-reset]")?.click();
  if (step && prices().includes(event.target)) {
    event.preventDefault();
    prices()[prices().indexOf(event.target) + step]?.select();
    prices()[prices().indexOf(event.target) + step]?.focus();
  }
});

// The focus goes on to the button once there has been time to read, unless the trader has moved it.
board.addEventListener("readable", ({ target }) => {
  if (document.activeElement.matches("h2") && target.form.contains(document.activeElement)) target.focus();
});

countOutbid();
prices()[0]?.focus({ preventScroll: true });
