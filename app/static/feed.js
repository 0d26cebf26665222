// The market feed, kept connected. `hear` gets each snapshot and update, in order and with none missing.

import { RETRY_MS, watchdog } from "./watchdog.js";

const SILENCE_MS = 12_000;
const LOGGED_OUT = 4401;

export function follow(instruments, hear) {
  const offline = document.getElementById("offline");
  const query = new URLSearchParams(instruments.map((code) => ["instrument", code]));
  const reconnectAfter = watchdog(offline, connect);
  let socket;

  function connect() {
    if (socket) Object.assign(socket, { onmessage: null, onclose: null }).close();
    socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/terminal-feed?${query}`);
    reconnectAfter(SILENCE_MS);
    let wasLetIn = false;
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      reconnectAfter(SILENCE_MS);
      wasLetIn ||= message.type === "snapshot";
      if (message.type === "closed") offline.textContent = message.problem.detail;
      if (message.type === "resync" || message.type === "snapshot") offline.hidden = message.type === "snapshot";
      if (message.type === "snapshot" || message.type === "update") hear(message);
    };
    socket.onclose = ({ code }) => {
      // The login may only have been renewed, and then the browser has its new cookie.
      if (code === LOGGED_OUT && !wasLetIn) return location.reload();
      offline.hidden = false;
      return reconnectAfter(RETRY_MS);
    };
  }

  connect();
}

// Runs `work` soon, and once more afterwards if it is asked for meanwhile.
export function throttled(work, milliseconds) {
  let running = false;
  let asked = false;
  return async () => {
    asked = true;
    if (running) return;
    running = true;
    while (asked) {
      asked = false;
      await work().catch(() => {});
      await new Promise((done) => setTimeout(done, milliseconds));
    }
    running = false;
  };
}
