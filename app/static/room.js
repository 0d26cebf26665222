// The bidding room, whose board comes from the feed.

import { followBidding } from "./bidding.js";

const board = document.getElementById("board");

// A bid moves only its own bidder's row, so the others keep their order.
function addEarlierPlaces(places, before) {
  const moved = new Set([...places.rows].map((row) => row.dataset.bidder));
  const rows = [...before.rows].filter((row) => !moved.has(row.dataset.bidder));
  for (const row of places.rows) rows.splice(Number(row.cells[0].textContent) - 1, 0, row);
  rows.forEach((row, index) => (row.cells[0].textContent = index + 1));
  places.replaceChildren(...rows);
}

followBidding(board, {
  room(html) {
    const before = board.querySelector("#places tbody");
    board.innerHTML = html;
    const places = board.querySelector("[data-only-new] tbody");
    if (places) addEarlierPlaces(places, before);
    document.getElementById("offline").hidden = true;
  },
  closed: () => location.reload(),
});
