// What the bidding room and the console share: the socket, and countdowns on the server's clock.

import { RETRY_MS, watchdog } from "./watchdog.js";

const SILENCE_MS = 10_000;
let mark;

function setClock(serverTime) {
  mark = { server: Date.parse(serverTime), local: performance.now() };
}

function tick() {
  const now = mark.server + performance.now() - mark.local;
  for (const timer of document.querySelectorAll("[data-until]")) {
    // Rounded down, so that the timer never shows more time than there is.
    const left = Math.max(0, Math.floor((Date.parse(timer.dataset.until) - now) / 1000));
    const days = Math.floor(left / 86_400);
    const clock = new Date(left * 1000).toISOString().slice(11, 19);
    const text = days ? `${timer.dataset.days.replace("#", days)} ${clock}` : clock;
    if (timer.textContent !== text) timer.textContent = text;
    timer.classList.toggle("soon", left < 60);
  }
  document.querySelectorAll("[data-true-while]").forEach(withdrawStaleClaim);
}

// A confirmation says what the bid beats, which holds only until the best price moves.
function withdrawStaleClaim(claim) {
  if (claim.dataset.trueWhile === claim.closest(".room, .lot").querySelector("[data-best]").dataset.best) return;
  delete claim.dataset.trueWhile;
  Object.assign(claim, { className: "note warn", role: "alert", textContent: claim.dataset.otherwise });
}

// A socket, since a browser lets only six tabs hold an ordinary connection, and the next bid would hang.
// `events` has a function for each name of a message.
export function followBidding(board, events) {
  const offline = document.getElementById("offline");
  const reconnectAfter = watchdog(offline, connect);
  let socket;

  function connect() {
    if (socket) Object.assign(socket, { onmessage: null, onclose: null }).close();
    socket = new WebSocket(location.origin.replace(/^http/, "ws") + board.dataset.socket);
    reconnectAfter(SILENCE_MS);
    socket.onmessage = ({ data }) => {
      const end = data.indexOf("\n");
      reconnectAfter(SILENCE_MS);
      ({ clock: setClock, ...events })[data.slice(0, end)](data.slice(end + 1));
      tick();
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
}
