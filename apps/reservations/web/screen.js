// The green screen. Typed entries have a terminal of their own, so that they cannot disturb a
// booking that the form has in hand, nor the form theirs.
import { input, make, onSubmit, part } from "./dom.js";
import { joinEntries } from "./entries.js";
import { Terminal } from "./line.js";
import { plainReason } from "./words.js";

const EXCHANGE_LIMIT = 200;

/**
 * @param {Terminal} terminal
 * @param {string} message
 * @param {string} kind
 */
async function converse(terminal, message, kind) {
  const screen = part("screen");
  const answer = make("pre", {}, "…");
  const exchange = make("div", {}, make("pre", { class: `entry ${kind}` }, `> ${message}`), answer);
  screen.append(exchange);
  if (screen.children.length > EXCHANGE_LIMIT) screen.children[0].remove();
  screen.scrollTop = screen.scrollHeight;
  const reply = await terminal.send(message);
  const isDone = reply.status === "DONE";
  const text = isDone ? reply.data : `${reply.status} ${reply.abend_code} ${reply.message}`;
  const isAccepted = isDone && reply.return_code === 0;
  answer.textContent = text;
  answer.className = isAccepted ? "reply" : "reply declined";
  screen.scrollTop = exchange.offsetTop; // A long reply is read from its top.
  return { text, isAccepted };
}

/**
 * Returns the function with which a form sends entries as one message. It gives the reply, and
 * throws the reason if they were declined.
 * @returns {(...entries: string[]) => Promise<string>}
 */
export function formTerminal() {
  const terminal = new Terminal();
  return async (...entries) => {
    const { text, isAccepted } = await converse(terminal, joinEntries(entries), "from-form");
    if (!isAccepted) throw new Error(plainReason(text));
    return text;
  };
}

export function startPrompt() {
  const terminal = new Terminal();
  const field = input("entry");
  /** @type {string[]} */
  const history = [];
  let place = 0;
  onSubmit("prompt", async () => {
    const message = field.value.trim().replace(/[‘’]/g, "'");
    field.value = "";
    if (!message) return;
    place = history.push(message);
    part("spoken-reply").textContent = (await converse(terminal, message, "typed")).text;
  });
  field.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    place = Math.max(0, Math.min(history.length, place + (event.key === "ArrowUp" ? -1 : 1)));
    field.value = history[place] || "";
  });
}
