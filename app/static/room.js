// The bidding room: the board comes from the feed, and the countdown runs on the server's clock.

import { RETRY_MS, watchdog } from "./watchdog.js";

const SILENCE_MS = 10_000;
const board = document.getElementById("board");
const offline = document.getElementById("offline");
const reconnectAfter = watchdog(offline, connect);
let mark, socket;

function setClock(serverTime) {
  mark = { server: Date.parse(serverTime), local: performance.now() };
}

function tick() {
  withdrawStaleClaim();
  const timer = board.querySelector("[data-until]");
  if (!timer) return;
  const now = mark.server + performance.now() - mark.local;
  // Rounded down, so that the timer never shows more time than there is.
  const left = Math.max(0, Math.floor((Date.parse(timer.dataset.until) - now) / 1000));
  const days = Math.floor(left / 86_400);
  const clock = new Date(left * 1000).toISOString().slice(11, 19);
  timer.textContent = days ? `${timer.dataset.days.replace("#", days)} ${clock}` : clock;
  timer.classList.toggle("soon", left < 60);
}

// A confirmation says what the bid beats, which holds only until the best price moves.
function withdrawStaleClaim() {
  const claim = document.querySelector("[data-true-while]");
  if (!claim || claim.dataset.trueWhile === board.querySelector("[data-best]").dataset.best) return;
  delete claim.dataset.trueWhile;
  Object.assign(claim, { className: "note warn", role: "alert", textContent: claim.dataset.otherwise });
}

// A bid moves only its own bidder's row, so the others keep their order.
function addEarlierPlaces(places, before) {
  const moved = new Set([...places.rows].map((row) => row.dataset.bidder));
  const rows = [...before.rows].filter((row) => !moved.has(row.dataset.bidder));
  for (const row of places.rows) rows.splice(Number(row.cells[0].textContent) - 1, 0, row);
  rows.forEach((row, index) => (row.cells[0].textContent = index + 1));
  places.replaceChildren(...rows);
}

const EVENTS = {
  clock: setClock,
  room(html) {
    const before = board.querySelector("#places tbody");
    board.innerHTML = html;
    const places = board.querySelector("[data-only-new] tbody");
    if (places) addEarlierPlaces(places, before);
    offline.hidden = true;
    tick();
  },
  closed: () => location.reload(),
};

// A socket, since a browser lets only six tabs hold an ordinary connection, and the next bid would hang.
function connect() {
  if (socket) Object.assign(socket, { onmessage: null, onclose: null }).close();
  socket = new WebSocket(location.origin.replace(/^http/, "ws") + board.dataset.socket);
  reconnectAfter(SILENCE_MS);
  socket.onmessage = ({ data }) => {
    const end = data.indexOf("\n");
    reconnectAfter(SILENCE_MS);
    EVENTS[data.slice(0, end)](data.slice(end + 1));
  };
  socket.onclose = () => {
    offline.hidden = false;
    reconnectAfter(RETRY_MS);
  };
}

setClock(board.dataset.now);
setInterval(tick, 200);
tick();
connect();
