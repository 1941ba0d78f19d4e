// Makes a booking: search, choose a flight, choose seats, give names. The form knows no rule; it
// sends an agent's entries and shows what comes back.
import { readBooking, readOffers, readSeatMap } from "./displays.js";
import { actionRunner, button, input, make, onSubmit, part } from "./dom.js";
import { availabilityEntry, nameEntry, phoneEntry, sellEntry } from "./entries.js";
import { transact } from "./line.js";
import { formTerminal } from "./screen.js";
import { SeatMap } from "./seats.js";
import { cabinName, flightView, plainDate, segmentView, ticketView } from "./words.js";

const SUGGESTED_ROUTES = 12;
const DAY_MS = 86400000;
const DAYS_AHEAD_LIMIT = 364; // An entry's date has no year.
const MOST_SHOWN = 9;

const send = formTerminal();
const act = actionRunner("new");
let party = 1;
/** @type {import("./displays.js").Segment[]} */
let itinerary = [];

/** @param {"routes" | "results" | "trip" | "confirmation"} step */
function show(step) {
  for (const id of ["routes", "results", "trip", "confirmation"]) part(id).hidden = id !== step;
  part("search").hidden = step === "trip";
}

/** @param {import("./displays.js").Offer} offer */
function offerView(offer) {
  const classes = Array.from(offer.seatsLeft.keys());
  const fares = Array.from(offer.seatsLeft, ([fareClass, left]) => {
    const isFull = left < party;
    const note = isFull ? "Waitlist" : `${left}${left === MOST_SHOWN ? "+" : ""} left`;
    return button(() => act("sell", () => sell(offer, fareClass, isFull)), { class: isFull ? "full" : "" },
      `${cabinName(fareClass, classes)} ${fareClass}`, make("small", {}, note));
  });
  return make("li", {},
    make("div", {}, ...offer.flights.map((flight) => flightView(flight))),
    make("div", { class: "fares" }, ...(fares.length ? fares : ["These flights have no class in common."])));
}

/** @param {string} display */
function addOffers(display) {
  const { offers, hasMore } = readOffers(display);
  const views = offers.map(offerView);
  part("offers").append(...views);
  part("more-offers").hidden = !hasMore;
  return views;
}

async function search() {
  const entry = availabilityEntry(input("from").value, input("to").value, input("date").value);
  show("routes");
  const display = await send(entry);
  party = input("party").valueAsNumber;
  part("offers").replaceChildren();
  addOffers(display);
  part("results-title").textContent =
    `${entry.slice(-6, -3)} to ${entry.slice(-3)} on ${plainDate(entry.slice(1, 6))}`;
  show("results");
  part("results-title").focus();
}

async function showMore() {
  const [first] = addOffers(await send("1*"));
  const fare = first && first.querySelector("button");
  if (fare) fare.focus();
}

/** @param {string} display */
function showItinerary(display) {
  itinerary = readBooking(display).segments;
  part("trip-segments").replaceChildren(...itinerary.map(segmentView));
}

/**
 * Once everyone has a seat, a new choice replaces the oldest.
 * @param {import("./displays.js").Segment} segment
 */
async function offerSeats({ line, from, to }) {
  const mapEntry = `4G${line}*`;
  // Some cabins have no map, and a trip can be booked without one.
  const rows = readSeatMap(await send(mapEntry).catch(() => ""));
  if (!rows.length) return;
  const map = new SeatMap(`Seats, ${from} to ${to} (optional)`, rows, (seat) => act(line + seat, async () => {
    const chosen = itinerary[line - 1].seats;
    const wanted = chosen.includes(seat) ? chosen.filter((other) => other !== seat) : [...chosen, seat].slice(-party);
    try {
      showItinerary(await send(wanted.length ? `4G${line}/${wanted.join("")}` : `4GX${line}`));
    } finally {
      map.update(readSeatMap(await send(mapEntry)));
    }
  }));
  part("seat-maps").append(map.element);
}

/** @param {number} number */
function travellerView(number) {
  /** @type {(title: string, kind: string) => HTMLElement} */
  const field = (title, kind) => make("label", {}, title, make("input", {
    id: `${kind}-${number}`, required: "", maxlength: "39", autocomplete: `section-${number} ${kind}`,
  }));
  return make("fieldset", { class: "traveller" }, make("legend", {}, `Traveller ${number}`),
    field("Given name", "given-name"), field("Surname", "family-name"));
}

/**
 * @param {import("./displays.js").Offer} offer
 * @param {string} fareClass
 * @param {boolean} isWaitlisted
 */
async function sell(offer, fareClass, isWaitlisted) {
  const entries = offer.flights.map((flight) => sellEntry(flight, fareClass, party, isWaitlisted));
  showItinerary(await send(...entries));
  // What was typed for another flight is kept.
  const travellers = part("travellers");
  while (travellers.children.length > party) travellers.children[party].remove();
  while (travellers.children.length < party) travellers.append(travellerView(travellers.children.length + 1));
  part("seat-maps").replaceChildren();
  part("book").textContent = isWaitlisted ? "Join the waitlist" : "Book";
  show("trip");
  part("trip-title").focus();
  for (const segment of itinerary) if (segment.status === "SS") await offerSeats(segment);
}

async function book() {
  const names = Array.from({ length: party }, (_, at) =>
    nameEntry(input(`family-name-${at + 1}`).value, input(`given-name-${at + 1}`).value));
  const booking = readBooking(await send(...names, phoneEntry(input("phone").value), "7TAW/", "6WEB", "ER"));
  part("confirmation").replaceChildren(make("h2", {}, "Booked. Keep this code."), ticketView(booking));
  input("locator").value = booking.locator;
  part("travellers").replaceChildren();
  show("confirmation");
  part("confirmation").focus();
  await send("I");
}

async function goBack() {
  await send("I");
  await search();
}

/**
 * Fills the search with a route that is flown, and suggests others.
 * @param {string[][]} flights
 */
function suggest(flights) {
  /** @param {string[]} flight */
  const fill = ([, , date, from, to]) => {
    input("from").value = from;
    input("to").value = to;
    if (input("date").value < date) input("date").value = date;
  };
  const routes = new Map();
  for (const flight of flights) {
    const name = `${flight[3]} → ${flight[4]}`;
    const route = routes.get(name) || { name, flight, count: 0 };
    route.count++;
    routes.set(name, route);
  }
  const busiest = Array.from(routes.values()).sort((one, other) => other.count - one.count);
  const airports = new Set(flights.flatMap((flight) => flight.slice(3, 5)).sort());
  part("airports").replaceChildren(...Array.from(airports, (value) => make("option", { value })));
  part("routes").replaceChildren(...busiest.slice(0, SUGGESTED_ROUTES).map(({ name, flight }) => button(() => {
    fill(flight);
    act("search", search);
  }, {}, name)));
  if (!busiest.length) part("routes").append("There are no flights yet. Load some with tp360-res import.");
  else if (!input("from").value && !input("to").value) fill(busiest[0].flight);
}

/** @param {string} today The business date, like 2013-01-15. */
export function setBusinessDate(today) {
  input("date").min = today;
  input("date").max = new Date(Date.parse(today) + DAYS_AHEAD_LIMIT * DAY_MS).toISOString().slice(0, 10);
}

export async function startBooking() {
  onSubmit("search", () => act("search", search));
  onSubmit("details", () => act("book", book));
  part("more-offers").addEventListener("click", () => act("more", showMore));
  part("back").addEventListener("click", () => act("back", goBack));
  const { data } = await transact({ code: "FLIGHTS" });
  suggest(data.split("\n").filter(Boolean).map((line) => line.split(" ")));
}
