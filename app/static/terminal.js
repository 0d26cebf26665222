// Draws the feed: depth, tape, the day's figures and the chart. Amounts stay the strings that they come as.

import "./book_list.js";
import { follow, throttled } from "./feed.js";
import { priceChart } from "./price_chart.js";
import { refresh } from "./swap.js";
import { estimate, fillTicket } from "./ticket.js";

const page = document.getElementById("terminal").dataset;
const LEVELS = Number(page.levels);
const MOST_WATCHED = 20;
const OWN_REFRESH_MS = 4000;
const sides = { bids: new Map(), asks: new Map() };
const inZone = (options) => new Intl.DateTimeFormat("en-CA", { timeZone: page.zone, hourCycle: "h23", ...options });
const [clock, calendar] = [inZone({ timeStyle: "medium" }), inZone({ year: "numeric", month: "2-digit", day: "2-digit" })];
const drawCandle = priceChart(document.getElementById("chart"), spell);
const refreshOwn = throttled(() => refresh(`/terminal/${page.instrument}/own`, "own").then(estimate), 700);
let tape = [];
let phase = page.firstPhase;

function spell(amount, group = page.group) {
  const [whole, fraction] = amount.split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, group) + (fraction ? page.decimal + fraction : "");
}

function cell(row, text, className = "figure") {
  return Object.assign(row.insertCell(), { textContent: text, className });
}

// Rows are kept and refilled, so that a price does not lose the focus or a click to an update.
function levelRows(id, side) {
  const body = document.getElementById(id);
  body.replaceChildren();
  return Array.from({ length: LEVELS }, () => {
    const row = Object.assign(body.insertRow(), { className: side });
    const button = cell(row, "").appendChild(Object.assign(document.createElement("button"), { hidden: true }));
    // A third decimal alone could be read as thousands.
    const typed = () => spell(button.value.replace(/\.\d{3}$/, "$&0"), " ");
    button.addEventListener("click", () => fillTicket(side === "buy" ? "sell" : "buy", typed()));
    cell(row, "");
    if (page.yields) cell(row, "", "figure muted");
    return row;
  });
}

const rows = { asks: levelRows("asks", "sell").reverse(), bids: levelRows("bids", "buy") };

// Yields are the server's to work out. Each price is asked for once.
const yields = new Map();
async function askYields(prices) {
  const wanted = prices.filter((price) => !yields.has(price));
  if (!wanted.length) return;
  for (const price of wanted) yields.set(price, null);
  const query = new URLSearchParams(wanted.map((price) => ["price", price]));
  const reply = await fetch(`/terminal/${page.instrument}/yields?${query}`).catch(() => null);
  if (!reply?.ok) return wanted.forEach((price) => yields.delete(price));
  for (const [price, percent] of Object.entries(await reply.json())) yields.set(price, percent);
  drawDepth();
}

function drawDepth() {
  const best = (name, sign) => [...sides[name]].sort(([one], [other]) => sign * (one - other)).slice(0, LEVELS);
  const shown = { asks: best("asks", 1), bids: best("bids", -1) };
  const largest = Math.max(...[...shown.asks, ...shown.bids].map(([, quantity]) => Number(quantity)));
  for (const [name, levels] of Object.entries(shown)) {
    rows[name].forEach((row, place) => {
      const [price, quantity] = levels[place] ?? [];
      Object.assign(row.cells[0].firstChild, { hidden: !price, value: price, textContent: price ? spell(price) : "" });
      row.cells[1].textContent = price ? spell(quantity) : "";
      if (page.yields) row.cells[2].textContent = yields.get(price) ? spell(yields.get(price)) : "";
      row.style.setProperty("--share", `${price ? (100 * quantity) / largest : 0}%`);
    });
  }
  if (page.yields) askYields([...shown.asks, ...shown.bids].map(([price]) => price));
}

function drawTape() {
  const body = document.getElementById("tape");
  body.replaceChildren();
  tape.forEach((deal, place) => {
    const row = body.insertRow(0);
    const [at, move] = [new Date(deal.at), deal.price - (tape[place - 1] ?? deal).price];
    const [, month, day] = calendar.format(at).split("-");
    cell(row, calendar.format(at) === page.today ? clock.format(at) : `${day}.${month}`, "muted");
    cell(row, spell(deal.price), `figure ${move > 0 ? "buy" : move < 0 ? "sell" : ""}`);
    cell(row, spell(deal.quantity));
  });
}

function drawDay(code, day) {
  if (day?.last) document.querySelector(`a[data-instrument="${code}"] [data-last]`).textContent = spell(day.last);
  if (code !== page.instrument || !day) return;
  for (const figure of document.querySelectorAll("[data-figure]")) {
    const amounts = [day[figure.dataset.figure] ?? []].flat();
    figure.textContent = amounts.map((amount) => spell(amount)).join(" – ") || "—";
  }
  drawCandle(page.today, day);
}

function drawState(state) {
  // A new session brings a new date, new bands and perhaps a new specification.
  if (state.day && String(state.day.session_id) !== page.session) return location.reload();
  // Only the server knows when the next one opens.
  if (state.phase === "closed" && page.firstPhase !== "closed") return location.reload();
  for (const badge of document.querySelectorAll("[data-phase]")) badge.hidden = badge.dataset.phase !== state.phase;
  Object.assign(document.getElementById("halt"), { textContent: state.halt_reason, hidden: !state.halt_reason });
  // What the ticket was refused for, such as a halt, may no longer hold.
  if (state.phase !== phase) document.querySelector("#ticket > .note.bad")?.remove();
  phase = state.phase;
  drawDay(state.instrument, state.day);
  return estimate();
}

function drawBook(book, isWhole) {
  for (const [name, levels] of Object.entries(book.depth)) {
    if (isWhole) sides[name].clear();
    for (const [price, quantity] of levels) {
      if (quantity === "0") sides[name].delete(price);
      else sides[name].set(price, quantity);
    }
  }
  tape = [...(isWhole ? [] : tape), ...book.deals].slice(-2 * LEVELS);
  drawDepth();
  drawTape();
}

const others = [...document.querySelectorAll("a[data-instrument]")].map((link) => link.dataset.instrument);
follow([...new Set([page.instrument, ...others])].slice(0, MOST_WATCHED), (message) => {
  const isWhole = message.type === "snapshot";
  for (const book of message.books ?? []) {
    drawDay(book.instrument, book.day);
    if (book.instrument === page.instrument) drawBook(book, isWhole);
  }
  (isWhole ? message.books : message.states ?? []).filter((one) => one.instrument === page.instrument).forEach(drawState);
  if (isWhole || message.orders) refreshOwn();
});
// The feed tells only of the book. Money also moves by the bank, auctions and negotiated deals.
setInterval(() => document.hidden || refreshOwn(), OWN_REFRESH_MS);
