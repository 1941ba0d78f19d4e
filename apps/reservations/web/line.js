// The line to the service. A request whose fate is unknown is sent again, with the same terminal,
// sequence and content, until it is answered: the monitor then runs it once.
import { input, onSubmit, part } from "./dom.js";

const REPLY_WAIT_MS = 10000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 3000;

/**
 * @typedef {object} Reply
 * @property {string} status
 * @property {string} data
 * @property {number} return_code
 * @property {string} abend_code
 * @property {string} message
 */

let token = "";
let troubledRequests = 0;

export function offerSignIn() {
  onSubmit("sign-in", () => {
    token = input("token").value.replace(/[^!-~]/g, "");
    input("token").value = "";
    part("sign-in").hidden = true;
  });
}

/** @param {number} ms */
export function pause(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/**
 * One try. The status is 0 if no whole answer came.
 * @param {string} path
 * @param {string} [body]
 */
export async function exchange(path, body) {
  const tokenUsed = token;
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  if (body) headers.set("Content-Type", "application/json");
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), REPLY_WAIT_MS);
  try {
    // With keepalive, the request that frees held seats outlives the page.
    const method = body ? "POST" : "GET";
    const options = { method, headers, body, keepalive: Boolean(body), signal: deadline.signal };
    // Without "omit", a 401 would open the browser's own dialog for each request.
    const response = await fetch(path, { ...options, cache: "no-store", credentials: "omit" });
    if (response.status === 401 && token === tokenUsed) part("sign-in").hidden = false;
    return { status: response.status, text: await response.text() };
  } catch (error) {
    return { status: 0, text: String(error) };
  } finally {
    clearTimeout(timer);
  }
}

/**
 * @param {{status: number, text: string}} answer
 * @returns {Reply | undefined} Nothing if the request is to be sent again.
 */
function finalReply({ status, text }) {
  if (status === 0 || status === 401 || status === 408 || status >= 500) return undefined;
  let body;
  try {
    body = JSON.parse(text);
  } catch (error) {
    if (status === 200) return undefined;
  }
  if (status === 200) return body.status === "BUSY" ? undefined : body;
  const message = (body && body.error) || `HTTP status ${status}`;
  return { status: "REFUSED", data: "", return_code: 0, abend_code: "", message };
}

/** @param {number} change */
function countTrouble(change) {
  troubledRequests += change;
  part("line-state").textContent = troubledRequests
    ? "No reply yet. Sending again; it will not be done twice."
    : "";
}

/** @param {Record<string, string>} request */
export async function transact(request) {
  const body = JSON.stringify(request);
  let reply = finalReply(await exchange("api/transactions", body));
  if (reply) return reply;
  countTrouble(1);
  for (let pauseMs = FIRST_PAUSE_MS; !reply; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    await pause(pauseMs);
    reply = finalReply(await exchange("api/transactions", body));
  }
  countTrouble(-1);
  return reply;
}

/** A terminal of the monitor: a work area, and one request at a time. */
export class Terminal {
  constructor() {
    const words = Array.from(crypto.getRandomValues(new Uint32Array(4)));
    this.name = `web-${words.map((word) => word.toString(36).padStart(7, "0")).join("")}`;
    this.sequence = 0;
    /** @type {Promise<unknown>} */
    this.last = Promise.resolve();
    // Gives held seats back at once, rather than when the hold times out.
    addEventListener("pagehide", (event) => {
      if (this.sequence && !event.persisted) transact(this.request("I"));
    });
  }

  /** @param {string} data */
  request(data) {
    return { terminal: this.name, sequence: String(++this.sequence), code: "RES", data };
  }

  /** @param {string} message */
  send(message) {
    const reply = this.last.then(() => transact(this.request(message)));
    this.last = reply;
    return reply;
  }
}
