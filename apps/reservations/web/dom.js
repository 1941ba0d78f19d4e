// The only way that the page makes elements. Strings become text nodes, never markup.

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 */
export function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @param {() => void} action
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 */
export function button(action, attributes, ...children) {
  const element = make("button", { type: "button", ...attributes }, ...children);
  element.addEventListener("click", action);
  return element;
}

/** @param {string} id */
export function part(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no ${id}.`);
  return element;
}

/** @param {string} id */
export function input(id) {
  return /** @type {HTMLInputElement} */ (part(id));
}

/**
 * @param {string} id
 * @param {() => void} action
 */
export function onSubmit(id, action) {
  part(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/**
 * Returns a function that runs a panel's actions in turn and shows why one failed. While a reply is
 * awaited, a second press of the same button is dropped, so a double click books once.
 * @param {string} panelId
 * @returns {(name: string, action: () => Promise<void>) => void}
 */
export function actionRunner(panelId) {
  const waiting = new Set();
  const problem = part(`${panelId}-problem`);
  let last = Promise.resolve();
  return (name, action) => {
    if (waiting.has(name)) return;
    waiting.add(name);
    part(panelId).setAttribute("aria-busy", "true");
    last = last.then(async () => {
      problem.textContent = "";
      try {
        await action();
      } catch (error) {
        problem.textContent = error instanceof Error ? error.message : String(error);
        problem.scrollIntoView({ block: "nearest" });
      }
      waiting.delete(name);
      part(panelId).setAttribute("aria-busy", String(waiting.size > 0));
    });
  };
}
