// Reads the displays that the transaction RES replies with; docs/reservations.md shows them.

/**
 * @typedef {object} Flight
 * @property {string} carrier
 * @property {string} number
 * @property {string} date Like 15JAN.
 * @property {string} from
 * @property {string} to
 * @property {string} departs Like 900A.
 * @property {string} arrives Like 1225P+1, or empty.
 * @property {number} stops
 *
 * @typedef {{flights: Flight[], seatsLeft: Map<string, number>}} Offer
 * @typedef {Flight & {line: number, fareClass: string, status: string, seats: string[]}} Segment
 * @typedef {{locator: string, names: string[], segments: Segment[]}} Booking
 * @typedef {{name: string, state: string, isAfterAisle: boolean}} Seat
 */

const TIMES = String.raw` +(\d+[AP])(?: +(\d+[AP](?:[+-]\d)?))?`;
const FLIGHT = String.raw`^ ?(\d+) (\w{2}[A-Z]?) *(\d+) `;
const OFFER = new RegExp(String.raw`${FLIGHT}((?:[A-Z]\d )*) *(\w{3})(\w{3})${TIMES}(.*)$`);
const SEGMENT = new RegExp(String.raw`${FLIGHT}([A-Z]) (\w+) (\w{3})(\w{3}) ([A-Z]{2})\d+${TIMES}`);

/**
 * A connection is one offer, with the classes that both flights have.
 * @param {string} display
 */
export function readOffers(display) {
  /** @type {Offer[]} */
  const offers = [];
  const [day] = display.match(/^\d\d[A-Z]{3}\b/m) || [""];
  let connects = false;
  for (const match of display.split("\n").map((line) => line.match(OFFER))) {
    if (!match) continue;
    const [, , carrier, number, classes, from, to, departs, arrives = "", notes] = match;
    const [date] = notes.match(/\d\d[A-Z]{3}/) || [day];
    const stops = Number((notes.match(/(\d+) STOP/) || [0, 0])[1]);
    const flight = { carrier, number, date, from, to, departs, arrives, stops };
    const seatsLeft = new Map((classes.match(/\S+/g) || []).map((word) => [word[0], Number(word[1])]));
    if (connects) addConnection(offers[offers.length - 1], flight, seatsLeft);
    else offers.push({ flights: [flight], seatsLeft });
    connects = notes.includes("CONNECTS");
  }
  return { offers, hasMore: /^MORE: /m.test(display) };
}

/**
 * @param {Offer} offer
 * @param {Flight} flight
 * @param {Map<string, number>} seatsLeft
 */
function addConnection(offer, flight, seatsLeft) {
  offer.flights.push(flight);
  for (const [fareClass, left] of offer.seatsLeft) {
    const onward = seatsLeft.get(fareClass);
    if (onward === undefined) offer.seatsLeft.delete(fareClass);
    else offer.seatsLeft.set(fareClass, Math.min(left, onward));
  }
}

/**
 * Takes a whole booking, or just its itinerary. Joined entries may show it twice; the last counts.
 * @param {string} display
 */
export function readBooking(display) {
  /** @type {Booking} */
  const booking = { locator: "", names: [], segments: [] };
  for (const text of display.slice(display.lastIndexOf("\nLOCATOR ") + 1).split("\n")) {
    const locator = text.match(/^LOCATOR ([A-Z]{6})$/);
    const name = text.match(/^ ?\d+\.(.*)/);
    const segment = text.match(SEGMENT);
    const seats = text.match(/^ {3}SEATS (.*)/);
    if (locator) booking.locator = locator[1];
    if (name) booking.names.push(name[1]);
    if (seats) booking.segments[booking.segments.length - 1].seats.push(...seats[1].split(" "));
    if (!segment) continue;
    const [, line, carrier, number, fareClass, date, from, to, status, departs, arrives = ""] = segment;
    const flight = { carrier, number, date, from, to, departs, arrives, stops: 0 };
    booking.segments.push({ ...flight, line: Number(line), fareClass, status, seats: [] });
  }
  return booking;
}

/**
 * The list that a search by name gives when several bookings match.
 * @param {string} display
 */
export function readMatches(display) {
  const lines = display.matchAll(/^ ?\d+ ([A-Z]{6}) (NO ITINERARY|.*? \d\d[A-Z]{3} \w{6}) +(.*)$/gm);
  const matches = Array.from(lines, ([, locator, trip, name]) => ({ locator, trip, name }));
  return { matches, hasMore: /^MORE: /m.test(display) };
}

/**
 * A seat's state is . if it is free, X if it is taken, and * if it is this booking's.
 * @param {string} display
 * @returns {{number: string, seats: Seat[]}[]}
 */
export function readSeatMap(display) {
  const [, letters] = display.match(/^ {4}([A-K ]+)$/m) || ["", ""];
  return Array.from(display.matchAll(/^ *(\d+) ([.X* ]+)$/gm), ([, number, cells]) => ({
    number,
    seats: Array.from(cells)
      .map((state, at) => ({ name: number + letters[at], state, isAfterAisle: letters[at - 1] === " " }))
      .filter((seat) => seat.state !== " "),
  }));
}
