import { setBusinessDate, startBooking } from "./booking.js";
import { part } from "./dom.js";
import { offerSignIn } from "./line.js";
import { startLookup } from "./lookup.js";
import { watchMachine } from "./machine.js";
import { startPrompt } from "./screen.js";

const PANELS = ["new", "existing"];

for (const chosen of PANELS) {
  part(`show-${chosen}`).addEventListener("click", () => {
    for (const panel of PANELS) {
      part(panel).hidden = panel !== chosen;
      part(`show-${panel}`).setAttribute("aria-pressed", String(panel === chosen));
    }
  });
}
offerSignIn();
startPrompt();
startLookup();
startBooking();
watchMachine(setBusinessDate);
