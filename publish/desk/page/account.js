// The desk that has signed in: what the page knows of its orders and fills, and all that changes them.

/** @import { Book, Fills, Posted } from "./types.js" */
import { source } from "./source.js";
import { state, visitDay } from "./state.js";

/** @returns {{book: ?Book, fills: ?Fills, trouble: string}} */
function nothingKnown() {
  return { book: null, fills: null, trouble: "" };
}

export const account = {
  /** How a desk signs in here: by "token", by "name" where the market has no credentials, or not at all. */
  by: "",
  /** The token, or the name. */
  secret: "",
  participant: "",
  refusal: "",
  ...nothingKnown(),
  /** The answer to the last post. @type {?Posted} */
  posted: null,
  busy: false,
};

const SIGN_IN_KEY = `gridclear-desk ${location.pathname}`;
const PRIVATE_PATIENCE_MS = 90_000;

/** Keeps the secret for this tab alone, or forgets it. @param {string} secret */
function keepSecret(secret) {
  account.secret = secret;
  try {
    if (secret) sessionStorage.setItem(SIGN_IN_KEY, secret);
    else sessionStorage.removeItem(SIGN_IN_KEY);
  } catch {
    // The desk then signs in again after a reload.
  }
}

/** Asks as the desk. @param {string} path @param {Record<string, string>} [query] @param {BodyInit} [body] */
async function askPrivately(path, query = {}, body = undefined) {
  const { by, secret } = account;
  const response = await fetch(`${path}?${new URLSearchParams(by === "name" ? { ...query, participant: secret } : query)}`, {
    method: body === undefined ? "GET" : "POST",
    headers: by === "token" ? { Authorization: `Bearer ${secret}` } : {},
    // Or a refused token would make the browser forget the web password.
    credentials: by === "token" ? "omit" : "same-origin",
    body,
    signal: AbortSignal.timeout(PRIVATE_PATIENCE_MS),
  });
  if (response.ok || response.status === 422) return response;
  const unknown = "This token is not known, or has been revoked.";
  if (response.status === 401 && secret === account.secret) signOut(unknown);
  if (response.status === 401) throw new Error(unknown);
  throw new Error(await response.json().then((problem) => problem.error, () => `the server says ${response.status} ${response.statusText}`));
}

/** @param {unknown} error */
function wordsOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** The day after today, where the browser is. */
export function tomorrow() {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() + 1)).toISOString().slice(0, 10);
}

/** Finds out whether a desk can sign in, and signs in the one that this tab had. */
export async function offerSignIn() {
  if (!source.live || account.by) return;
  account.by = await fetch("view/sign-in").then((response) => response.json()).then((answer) => answer.by, () => "");
  state.changed();
  try {
    const secret = sessionStorage.getItem(SIGN_IN_KEY);
    if (secret && account.by) await signIn(secret);
  } catch {
    // Storage is forbidden, so it holds none.
  }
}

/** Signs in, and goes to the day that is being traded unless one has been chosen. @param {string} secret */
export async function signIn(secret) {
  keepSecret(secret);
  try {
    const { participant } = await (await askPrivately("api/participant")).json();
    Object.assign(account, { participant, refusal: "" });
    if (!state.pinned) visitDay(state.market.gates.find((gate) => gate.state === "open")?.day ?? (state.date || tomorrow()));
  } catch (error) {
    signOut(wordsOf(error));
  }
  state.changed();
}

export function signOut(refusal = "") {
  keepSecret("");
  Object.assign(account, nothingKnown(), { participant: "", posted: null, refusal });
  state.changed();
}

/** Whose orders were last asked for and for which day, and the state of the market then. */
let fetched = { subject: "", moment: "" };

/** Fetches the orders and the fills if another day is shown, or its gate or the connection has changed. */
export function followDay(again = false) {
  const { date, day, link, market } = state;
  const now = {
    subject: account.participant && date && `${date} ${account.participant}`,
    moment: [link, Boolean(day.summary), day.summary?.revision, market.gates.find((gate) => gate.day === date)?.state].join(),
  };
  if (!again && now.subject === fetched.subject && now.moment === fetched.moment) return;
  if (now.subject !== fetched.subject) Object.assign(account, nothingKnown(), { posted: null });
  fetched = now;
  if (!now.subject || link !== "live") return;
  ownDay(date, Boolean(day.summary)).then((known) => {
    if (fetched === now && account.participant) Object.assign(account, known);
    state.changed();
  });
}

/** @param {string} date @param {boolean} cleared */
async function ownDay(date, cleared) {
  try {
    /** @type {Book} */
    const book = await (await askPrivately(`api/orders/${date}`)).json();
    const fills = cleared && book.orders.length > 0 ? await (await askPrivately(`api/fills/${date}`)).json() : null;
    return { book, fills, trouble: "" };
  } catch (error) {
    return { trouble: `The orders and fills cannot be fetched: ${wordsOf(error)}` };
  }
}

/** Sends orders for the day that is shown. @param {BodyInit} body @param {Record<string, string>} [query] */
export async function post(body, query) {
  const { subject } = fetched;
  Object.assign(account, { busy: true, posted: null });
  state.changed();
  const posted = await askPrivately(`api/orders/${state.date}`, query, body)
    .then((response) => response.json())
    .catch((error) => ({ status: "failed", error: wordsOf(error) }));
  Object.assign(account, { busy: false, posted: subject === fetched.subject ? posted : null });
  followDay(true);
  state.changed();
}

/** Saves the day's orders or fills as a file. @param {"orders" | "fills"} what */
export async function download(what) {
  const name = `${what}_${state.date}.csv`;
  try {
    const file = URL.createObjectURL(await (await askPrivately(`api/${what}/${state.date}`, { format: "csv" })).blob());
    Object.assign(document.createElement("a"), { href: file, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(file), PRIVATE_PATIENCE_MS);
  } catch (error) {
    account.trouble = `No file: ${wordsOf(error)}`;
    state.changed();
  }
}
