// The system's codes, in words for someone who knows none of them.
import { make } from "./dom.js";

/** @type {[RegExp, string][]} */
const REASONS = [
  [/^NO FLIGHTS MATCH/, "There are no flights between those airports on that day."],
  [/SOLD OUT|NOT ENOUGH SEATS/, "Those seats have just gone. Search again to see what is left."],
  [/THAT SEAT IS TAKEN/, "Someone has just taken that seat. Choose another."],
  [/HOLD TIMED OUT/, "The seats were held for too long and have gone back. Choose a flight again."],
  [/WAS CANCELLED AFTER/, "That flight has just been cancelled. Choose another."],
  [/SIMULTANEOUS/, "Someone else has just changed this booking. Find it again."],
  [/HAS THAT LOCATOR/, "No booking has that code."],
];

/** @type {Record<string, string>} */
const STATUSES = {
  HK: "Confirmed",
  SS: "Held for you",
  LL: "For the waitlist",
  HL: "On the waitlist",
  KL: "A seat has come free",
  TK: "The time has changed",
  UN: "The flight is cancelled",
  NO: "No longer held",
};

/** @param {string} reply */
export function plainReason(reply) {
  const known = REASONS.find(([form]) => form.test(reply));
  const [first] = reply.split("\n");
  return known ? known[1] : `${first.slice(0, 1)}${first.slice(1).toLowerCase()}.`;
}

/**
 * Letters mean what each airline likes, but all that come after Y are in its cabin.
 * @param {string} fareClass
 * @param {string[]} classes Those of the flight, from the front.
 */
export function cabinName(fareClass, classes) {
  if (classes.slice(0, classes.indexOf(fareClass)).includes("Y")) return "Economy";
  if ("FAPR".includes(fareClass)) return "First";
  if ("JCDIZ".includes(fareClass)) return "Business";
  return fareClass === "W" ? "Premium" : "Economy";
}

/** @param {string} date Like 05JAN. */
export function plainDate(date) {
  return `${parseInt(date, 10)} ${date.slice(-3, -2)}${date.slice(-2).toLowerCase()}`;
}

/** @param {string} time Like 1225P+1. */
function plainTime(time) {
  const [, hours, minutes, half, days] = time.match(/(\d+)(\d\d)([AP])(.*)/) || ["", "", "", "", ""];
  const note = { "": "", "+1": " next day", "-1": " the day before" }[days];
  return hours && `${hours}:${minutes} ${half.toLowerCase()}m${note === undefined ? ` ${days} days` : note}`;
}

/**
 * @param {import("./displays.js").Flight} flight
 * @param {string[]} notes
 */
export function flightView(flight, ...notes) {
  const { from, to, departs, arrives, stops } = flight;
  const facts = [`${flight.carrier} ${flight.number}`, plainDate(flight.date), ...notes];
  if (stops) facts.push(stops === 1 ? "1 stop" : `${stops} stops`);
  return make("div", { class: "flight" },
    make("b", {}, `${from} ${plainTime(departs)} → ${to} ${plainTime(arrives)}`),
    make("small", {}, facts.join(" · ")));
}

/** @param {import("./displays.js").Segment} segment */
export function segmentView(segment) {
  const { fareClass, seats, status } = segment;
  const notes = [`class ${fareClass}`];
  if (seats.length) notes.push(`${seats.length > 1 ? "seats" : "seat"} ${seats.join(", ")}`);
  const kind = status === "HK" || status === "SS" ? "status good" : "status";
  return make("li", {}, flightView(segment, ...notes), make("span", { class: kind }, STATUSES[status] || status));
}

/** @param {string} name Like RIVERA/ANA. */
export function plainName(name) {
  return name.replace("/", ", ");
}

/** @param {import("./displays.js").Booking} booking */
export function ticketView({ locator, names, segments }) {
  const trip = segments.length ? segments.map(segmentView) : [make("li", {}, "This booking has no flights.")];
  return make("div", { class: "ticket" },
    make("small", {}, "Booking code"),
    make("b", { class: "locator" }, locator),
    make("p", {}, names.map(plainName).join(" · ")),
    make("ul", { class: "list" }, ...trip));
}
