// Finds a booking, and cancels it or accepts a change. Each message starts by ignoring what is in
// hand and names its booking, so none depends on the one before.
import { readBooking, readMatches } from "./displays.js";
import { actionRunner, button, input, make, onSubmit, part } from "./dom.js";
import { locatorEntry, surnameEntry } from "./entries.js";
import { formTerminal } from "./screen.js";
import { plainName, ticketView } from "./words.js";

const send = formTerminal();
const act = actionRunner("existing");

/**
 * @param {string} locator
 * @param {string[]} entries
 * @param {string} outcome
 */
async function change(locator, entries, outcome) {
  showBooking(await send("I", locatorEntry(locator), ...entries, "6WEB", "ER"));
  part("found").prepend(make("h2", {}, outcome));
}

/**
 * @param {HTMLElement} actions
 * @param {string} locator
 */
function askToCancel(actions, locator) {
  const before = Array.from(actions.children);
  const keep = button(() => {
    actions.replaceChildren(...before);
    part("cancel").focus();
  }, {}, "Keep it");
  const confirm = button(() => act("cancel", () => change(locator, ["XI"], "Cancelled.")),
    { id: "confirm-cancel", class: "danger" }, "Yes, cancel");
  actions.replaceChildren("Cancel every flight of this booking?", keep, confirm);
  keep.focus();
}

/** @param {string} display */
function showBooking(display) {
  const booking = readBooking(display);
  const { locator, segments } = booking;
  const actions = make("div", { class: "actions" });
  const changes = segments.filter(({ status }) => status === "KL" || status === "TK").map(({ line }) => `.${line}HK`);
  if (changes.length) {
    const accept = () => act("accept", () => change(locator, changes, "Confirmed."));
    actions.append(button(accept, { id: "accept", class: "primary" }, "Accept"));
  }
  if (segments.length) {
    actions.append(button(() => askToCancel(actions, locator), { id: "cancel", class: "danger" }, "Cancel booking"));
  }
  part("found").replaceChildren(ticketView(booking), actions);
  part("found").focus();
}

/** @param {string[]} entries */
async function find(...entries) {
  part("found").replaceChildren();
  const display = await send(...entries);
  const { matches, hasMore } = readMatches(display);
  if (/^LOCATOR /m.test(display)) {
    showBooking(display);
    return;
  }
  part("found").replaceChildren(make("ul", { class: "list" }, ...matches.map(({ locator, trip, name }) =>
    make("li", {},
      make("div", { class: "flight" }, make("b", {}, plainName(name)), make("small", {}, trip)),
      button(() => act("find", () => find("I", locatorEntry(locator))), {}, `Open ${locator}`)))));
  if (hasMore) part("found").append(button(() => act("find", () => find("*0")), {}, "More bookings"));
  part("found").focus();
}

export function startLookup() {
  onSubmit("by-locator", () => act("find", () => find("I", locatorEntry(input("locator").value))));
  onSubmit("by-name", () => act("find", () => find("I", surnameEntry(input("surname").value))));
}
