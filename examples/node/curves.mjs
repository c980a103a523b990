// Prints a market's final curves: first those that are stored, then new ones as they come.
//
//   npm install @nats-io/transport-node@3.4.0 apache-arrow@21
//   node curves.mjs MARKET [DAY]
//
// NATS_URL names the broker, and NATS_CREDS a credential if it needs one. With a day, it stops after that day's summary.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { connect, nkeyAuthenticator } from "@nats-io/transport-node";
import { tableFromIPC } from "apache-arrow";

const [market, day] = process.argv.slice(2);
if (!market) {
  console.error("usage: node curves.mjs MARKET [DAY]");
  process.exit(2);
}
const { NATS_URL = "nats://127.0.0.1:4222", NATS_CREDS } = process.env;
const seed = NATS_CREDS && readFileSync(NATS_CREDS, "utf8").match(/^SU\w+/m)[0];
const nats = await connect({ servers: NATS_URL, authenticator: seed ? nkeyAuthenticator(Buffer.from(seed)) : [] });

/** Reads one stored message, or null. This needs no consumer, and so no right but to read. */
async function get(stream, query) {
  const reply = await nats.request(`$JS.API.DIRECT.GET.${stream}`, JSON.stringify(query), { timeout: 5000 });
  if (reply.headers.code === 404) return null;
  if (reply.headers.hasError) throw new Error(`reading ${stream}: ${reply.headers.status}`);
  return reply;
}

/** Yields a stream's messages on a subject, from a sequence on, until there are no more. */
async function* stored(stream, subject, seq = 1) {
  for (let message; (message = await get(stream, { seq, next_by_subj: subject })); ) {
    seq = Number(message.headers.get("Nats-Sequence")) + 1;
    yield { message, next: seq };
  }
}

/** Returns an event's body. One too large for a message is in an object store, and the event is its manifest. */
async function body(message) {
  if (!message.headers.has("Gridclear-Manifest")) return message.data;
  const { bucket, object, sha256 } = message.json();
  const name = Buffer.from(object).toString("base64").replaceAll("+", "-").replaceAll("/", "_");
  const { nuid } = (await get(`OBJ_${bucket}`, { last_by_subj: `$O.${bucket}.M.${name}` })).json();
  const chunks = [];
  for await (const chunk of stored(`OBJ_${bucket}`, `$O.${bucket}.C.${nuid}`)) chunks.push(chunk.message.data);
  const data = Buffer.concat(chunks);
  if (createHash("sha256").update(data).digest("hex") !== sha256) throw new Error(`${object} is damaged`);
  return data;
}

/** Prints, for each zone, the lowest price at which it could supply itself. */
function print(curves) {
  const zones = new Map();
  for (const point of curves) {
    const zone = zones.get(point.zone) ?? { points: 0 };
    zone.points++;
    if (point.net_export + point.demand_step >= 0) zone.price ??= point.price;
    zones.set(point.zone, zone);
  }
  const { metadata } = curves.schema;
  for (const [name, { points, price }] of zones) {
    console.log(`${metadata.get("day")} period ${metadata.get("period")} ${name}: ${points} points, supplies itself from ${price ?? "no price"}`);
  }
}

/** Follows the results. The broker announces each that it stores; looking every second as well covers a lost notice. */
async function follow() {
  let wake = () => {};
  nats.subscribe(`gridclear.${market}.stored.${day ?? "*"}.final.>`, { callback: () => wake() });
  for (let from = 1; ; ) {
    const notice = new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, 1000).unref();
    });
    for await (const { message, next } of stored(`GRIDCLEAR_${market}_RESULTS`, `gridclear.${market}.results.${day ?? "*"}.final.>`, from)) {
      const topic = message.headers.get("Nats-Subject").split(".")[5];
      if (topic === "curves") print(tableFromIPC(await body(message)));
      if (topic === "day" && day) return;
      from = next;
    }
    await notice;
  }
}

await follow();
await nats.close();
