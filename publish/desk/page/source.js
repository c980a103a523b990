/** @import { Day, Listener, Source, Summary } from "./types.js" */

/** @param {string} path @param {RequestInit} [options] */
async function request(path, options) {
  const response = await fetch(path, { ...options, signal: AbortSignal.timeout(30_000) });
  if (response.ok) return response.json();
  // The check of the password, or a proxy, does not answer in JSON.
  throw new Error(await response.json().then((body) => body.error, () => `the server says ${response.status} ${response.statusText}`));
}

/** The server speaks at least every ten seconds, so this much silence is a lost connection. */
const SILENCE_MS = 25_000;
const RETRY_MS = 1000;

/** Each finished day's summary as text, which changes whenever the day's results do. @type {Map<string, string>} */
export const editions = new Map();

/** @param {Summary} summary */
function noteEdition(summary) {
  editions.set(summary.day, JSON.stringify(summary));
  return summary.day;
}

/** Follows the event stream, and starts over whenever it fails. A hidden tab lets go of it,
 * since a browser allows all tabs together only six connections to a server.
 * @param {Listener} listener */
function follow(listener) {
  const events = new EventSource("api/events");
  const ended = new AbortController();
  let watchdog = setTimeout(lose, SILENCE_MS);
  function end() {
    clearTimeout(watchdog);
    events.close();
    ended.abort();
  }
  function lose() {
    if (ended.signal.aborted) return;
    end();
    listener.disconnected();
    setTimeout(() => follow(listener), RETRY_MS);
  }
  events.onerror = lose;
  events.addEventListener("day", (event) => noteEdition(JSON.parse(event.data)));
  events.onopen = () => {
    Promise.all([request("api/market"), request("api/days")])
      .then(([market, days]) => ended.signal.aborted || listener.connected(market, days.map(noteEdition)), lose);
  };
  for (const [name, handle] of Object.entries({ market: listener.market, prices: listener.prices, day: listener.finished, revision: listener.finished })) {
    events.addEventListener(name, (event) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(lose, SILENCE_MS);
      handle(JSON.parse(event.data));
    });
  }
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden) return;
    end();
    document.addEventListener("visibilitychange", () => follow(listener), { once: true });
  }, { signal: ended.signal });
}

/** @type {Source} */
const server = {
  live: true,
  firstView: "",
  listen: follow,
  day: (day) => request(`api/days/${day}`),
  detail: (day, period) => request(`view/${day}/${period}`),
  links: (day) => request(`api/links/${day}`).then((answer) => answer.links),
  past: (day) => request(`view/history/${day}`),
  tables: () => request("view/tables"),
  whatIf: (day, orders) => request("api/whatif", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ day, orders }) }),
};

/** @param {?HTMLElement | undefined} element which holds gzip, in base 64 */
function unpacked(element) {
  const bytes = Uint8Array.from(atob(element?.textContent ?? ""), (c) => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

/** A report of more days than this opens on its history. */
const WEEK = 7;

/** @param {HTMLElement[]} packed a report's days @returns {Source} */
function report(packed) {
  /** @type {Promise<any[]> | undefined} */
  let history;
  return {
    live: false,
    firstView: packed.length > WEEK ? "history" : "",
    listen: (listener) => listener.connected({ market: packed[0]?.dataset.market ?? "", gates: [] }, packed.map((day) => day.dataset.day ?? "")),
    day: (day) => unpacked(packed.find((element) => element.dataset.day === day)).json(),
    async past(day) {
      history ??= unpacked(document.getElementById("packed-history")).text().then((text) => text.trim().split("\n").map((line) => JSON.parse(line)));
      return (await history).find((past) => past.day === day);
    },
    tables: () => Promise.resolve([]),
    detail: () => Promise.resolve({}), // each period has brought its own
    links: () => Promise.resolve([]), // its days are all finished
    whatIf: () => Promise.reject(new Error("a report cannot ask the market")),
  };
}

/** A report is the page whose script is written into it. */
export const source = document.querySelector("script[src]") ? server : report([...document.querySelectorAll("script")].filter((s) => s.dataset.day));
