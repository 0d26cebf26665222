// A live page's line can go silent without closing, which a browser never notices by itself.

export const RETRY_MS = 2_000;

// Returns a function that sets the one timer. If that runs out, the page says it is offline, and connects again.
export function watchdog(offline, connect) {
  let timer;
  return (milliseconds) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      offline.hidden = false;
      connect();
    }, milliseconds);
  };
}
