// Turns what people type into entries. Each field passes a list of what it may hold, so that it can
// neither start a second entry nor change the meaning of its own, as a digit or an @ in a name would.

const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
const LETTER = "A-Za-zÀ-ÖØ-öø-ÿ";
const NAME = new RegExp(`^'?[${LETTER}][${LETTER} '.,-]*$`);

/** @type {Record<string, string>} */
const STAND_INS = {
  "‘": "'", "’": "'", "ʼ": "'", "ʻ": "'", "‐": "-", "‑": "-", "–": "-",
  "Ł": "L", "ł": "l", "Đ": "D", "đ": "d", "ı": "i", "Œ": "OE", "œ": "oe",
};

/**
 * The last guard, whatever the fields let through.
 * @param {string[]} entries
 */
export function joinEntries(entries) {
  if (entries.some((entry) => /[§\\]|[^ -~¡-ÿ]/.test(entry))) {
    throw new Error("That has a character that cannot be sent.");
  }
  return entries.join("§");
}

/**
 * Records hold Latin-1, so other letters lose their accents, as they do on a ticket.
 * @param {string} text
 */
function tidy(text) {
  return text.normalize("NFC").replace(/\s+/g, " ").trim().replace(/[^ -ÿ]/gu, (character) =>
    STAND_INS[character] || character.normalize("NFD").replace(/\p{M}/gu, ""));
}

/**
 * @param {string} text
 * @param {RegExp} form
 * @param {string} advice
 */
function checked(text, form, advice) {
  const clean = tidy(text);
  if (!form.test(clean)) throw new Error(`“${text}” cannot be used. ${advice}`);
  return clean.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

/** @param {string} text */
function name(text) {
  return checked(text, NAME, "A name has Latin letters, spaces, hyphens and apostrophes.");
}

/** @param {string} text */
function airport(text) {
  return checked(text, /^[a-z]{3}$/i, "An airport is three letters, like JFK.");
}

/**
 * @param {string} from
 * @param {string} to
 * @param {string} isoDate
 */
export function availabilityEntry(from, to, isoDate) {
  const [, month, day] = checked(isoDate, /^\d{4}-\d\d-\d\d$/, "Choose a date.").split("-");
  return `1${day}${MONTHS[Number(month) - 1]}${airport(from)}${airport(to)}`;
}

/**
 * Sells by flight, not by line, since a line number changes with each search.
 * @param {import("./displays.js").Flight} flight
 * @param {string} fareClass
 * @param {number} party
 * @param {boolean} isWaitlisted
 */
export function sellEntry(flight, fareClass, party, isWaitlisted) {
  const { carrier, number, date, from, to } = flight;
  return `0${carrier}${number}${fareClass}${date}${from}${to}${isWaitlisted ? "LL" : "NN"}${party}`;
}

/**
 * @param {string} surname
 * @param {string} givenName
 */
export function nameEntry(surname, givenName) {
  return `-${name(surname)}/${name(givenName)}`;
}

/** @param {string} text */
export function phoneEntry(text) {
  const form = /^(?=(\D*\d){3})[\d ()+./x-]+$/i;
  return `9${checked(text, form, "A phone number is like +1 212-555-0100.")}`;
}

/** @param {string} text */
export function locatorEntry(text) {
  return `*${checked(text, /^[a-z]{6}$/i, "A booking code is six letters.")}`;
}

/** @param {string} text */
export function surnameEntry(text) {
  return `*-${name(text)}`;
}
