// A seat map. It is one stop for the Tab key; the arrow keys move within it.
import { button, make } from "./dom.js";

/** @type {Record<string, [number, number]>} */
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

export class SeatMap {
  /**
   * @param {string} title
   * @param {ReturnType<typeof import("./displays.js").readSeatMap>} rows
   * @param {(seat: string) => void} choose
   */
  constructor(title, rows, choose) {
    this.buttons = rows.map((row) => row.seats.map((seat) => this.seatButton(seat, choose)));
    this.buttons[0][0].tabIndex = 0;
    const grid = make("div", { class: "cabin", role: "grid", "aria-label": title },
      ...rows.map((row, at) =>
        make("div", { role: "row" }, make("span", { role: "rowheader" }, row.number), ...this.buttons[at])));
    grid.addEventListener("keydown", (event) => this.move(event));
    this.element = make("div", {}, make("h3", {}, title), grid);
    this.update(rows);
  }

  /**
   * @param {import("./displays.js").Seat} seat
   * @param {(seat: string) => void} choose
   */
  seatButton({ name, isAfterAisle }, choose) {
    const attributes = { role: "gridcell", tabindex: "-1", "aria-label": `Seat ${name}` };
    const element = button(() => {
      if (element.getAttribute("aria-disabled") !== "true") choose(name);
    }, { ...attributes, class: isAfterAisle ? "seat after-aisle" : "seat" }, name.slice(-1));
    element.addEventListener("focus", () => {
      for (const other of this.buttons.flat()) other.tabIndex = other === element ? 0 : -1;
    });
    return element;
  }

  /** @param {KeyboardEvent} event */
  move(event) {
    const focused = /** @type {HTMLElement} */ (event.target);
    const row = this.buttons.findIndex((seats) => seats.includes(focused));
    if (!(event.key in MOVES) || row < 0) return;
    event.preventDefault();
    const [down, right] = MOVES[event.key];
    const seats = this.buttons[row + down] || this.buttons[row];
    const place = this.buttons[row].indexOf(focused) + right;
    seats[Math.max(0, Math.min(place, seats.length - 1))].focus();
  }

  /** @param {ReturnType<typeof import("./displays.js").readSeatMap>} rows */
  update(rows) {
    const states = new Map(rows.flatMap((row) => row.seats).map((seat) => [`Seat ${seat.name}`, seat.state]));
    for (const element of this.buttons.flat()) {
      const state = states.get(element.getAttribute("aria-label") || "") || "X";
      element.setAttribute("aria-disabled", String(state === "X"));
      element.setAttribute("aria-selected", String(state === "*"));
    }
  }
}
