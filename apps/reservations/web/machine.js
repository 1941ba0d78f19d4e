// The live view. The service gives counters since its start; rates come from two readings.
import { button, make, part } from "./dom.js";
import { exchange, pause } from "./line.js";

const POLL_MS = 1000;
const CHART_POINTS = 60;
const CHART_HEIGHT = 20;
const OUTPUT_LIMIT_CHARACTERS = 1000000;

/**
 * @typedef {{le_us: number, count: number}} Bucket
 * @typedef {{id: string, name: string, state: string, result?: string}} Job
 * @typedef {object} Status As docs/http.md has it.
 * @property {string} today
 * @property {string} engine
 * @property {number} uptime_ms
 * @property {{committed: number, abended: number}} counters
 * @property {{translated: number, interpreted: number, translated_share: number}} instructions
 * @property {{buckets: Bucket[]}} [latency]
 * @property {number} [task_count]
 * @property {{job: string, module: string, priority: number, state: string, waits_for?: string}[]} [tasks]
 * @property {{name: string, usability: string, bytes: number, users: number, uses: number, queued: number}[]} [modules]
 * @property {Job[]} [jobs]
 */

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const rough = new Intl.NumberFormat("en", { notation: "compact" });

/** @type {Record<string, number[]>} */
const charts = { rate: [], latency: [], task: [] };
let jobsShown = "";
/** @type {Job | undefined} */
let openJob;

/**
 * @param {string} id
 * @param {string} text
 */
function put(id, text) {
  part(id).textContent = text;
}

/**
 * @param {string} name
 * @param {number} value
 */
function chart(name, value) {
  const values = charts[name] = [...charts[name], value].slice(-CHART_POINTS);
  const scale = CHART_HEIGHT / Math.max(1, ...values);
  const step = (CHART_POINTS - 1) / Math.max(1, values.length - 1);
  const points = values.map((each, at) => `${at * step},${CHART_HEIGHT - each * scale}`);
  part(`${name}-chart`).setAttribute("points", points.join(" "));
}

/**
 * The bound of the bucket that holds this share of the transactions; 0 if there were none.
 * @param {Bucket[]} buckets
 * @param {number} share
 */
function percentileUs(buckets, share) {
  let rest = share * buckets.reduce((sum, { count }) => sum + count, 0);
  const found = rest ? buckets.find(({ count }) => (rest -= count) <= 0) : undefined;
  return found ? found.le_us || Infinity : 0;
}

/** @param {number} us */
function duration(us) {
  if (!Number.isFinite(us)) return "very long";
  return us < 1000 ? `≤ ${us} µs` : `≤ ${Number((us / 1000).toPrecision(3))} ms`;
}

/**
 * @param {Status} now
 * @param {Status} before
 */
function showRates(now, before) {
  const rate = 1000 * (now.counters.committed - before.counters.committed) / (now.uptime_ms - before.uptime_ms);
  put("rate", whole.format(rate));
  chart("rate", rate);
  const earlier = new Map((before.latency ? before.latency.buckets : []).map(({ le_us, count }) => [le_us, count]));
  const buckets = (now.latency ? now.latency.buckets : [])
    .map(({ le_us, count }) => ({ le_us, count: count - (earlier.get(le_us) || 0) }));
  const medianUs = percentileUs(buckets, 0.5);
  if (Number.isFinite(medianUs)) chart("latency", medianUs);
  if (!medianUs) return;
  put("latency", duration(medianUs));
  put("latency-note", `99% ${duration(percentileUs(buckets, 0.99))}, in the last busy second`);
}

/** @param {Status} status */
function showTotals({ counters, instructions, task_count: taskCount = 0, modules = [] }) {
  put("rate-note", `${whole.format(counters.committed)} in all, ${whole.format(counters.abended)} abended`);
  put("task-count", whole.format(taskCount));
  put("task-note", `${modules.reduce((sum, { queued }) => sum + queued, 0)} queued for a module`);
  chart("task", taskCount);
  const percent = `${Math.floor(10000 * instructions.translated_share) / 100}%`;
  put("translated", percent);
  put("translated-note", `of ${rough.format(instructions.translated + instructions.interpreted)} S/360 instructions`);
  part("translated-bar").style.width = percent;
}

/**
 * @param {string} id
 * @param {(Node | string | number)[][]} rows
 * @param {string} whenEmpty
 */
function fillTable(id, rows, whenEmpty) {
  part(id).replaceChildren(...rows.map((cells) => make("tr", {}, ...cells.map((cell) =>
    typeof cell === "number" ? make("td", { class: "number" }, whole.format(cell)) : make("td", {}, cell)))));
  if (!rows.length) part(id).append(make("tr", {}, make("td", { colspan: "6", class: "nothing" }, whenEmpty)));
}

/** @param {Job} job */
async function showOutput(job) {
  openJob = job;
  const { status, text } = await exchange(`api/jobs/${encodeURIComponent(job.id)}/output`);
  if (openJob !== job) return;
  const rest = text.length > OUTPUT_LIMIT_CHARACTERS ? "\n… The rest is too long to show here." : "";
  put("job-title", `${job.id} ${job.name}: ${job.state} ${job.result || ""}`);
  put("job-output", status === 200 ? text.slice(0, OUTPUT_LIMIT_CHARACTERS) + rest : `No output is available. ${text}`);
  part("job").hidden = false;
}

/**
 * The table has buttons, so it is made again only when it changes, and keeps the focus.
 * @param {Job[]} jobs
 */
function showJobs(jobs) {
  if (JSON.stringify(jobs) === jobsShown) return;
  jobsShown = JSON.stringify(jobs);
  const focusedId = document.activeElement ? document.activeElement.id : "";
  fillTable("jobs", [...jobs].sort((one, other) => other.id.localeCompare(one.id)).map((job) => [
    button(() => showOutput(job).then(() => part("job-output").focus()), { id: `job-${job.id}` }, job.id),
    job.name, job.state, job.result || "",
  ]), "None yet. Send one with tp360 submit.");
  for (const job of jobs) {
    if (focusedId === `job-${job.id}`) part(focusedId).focus();
    if (openJob && openJob.id === job.id && openJob.state !== job.state) showOutput(job);
  }
}

/** @param {Status} status */
function showTables({ modules = [], tasks = [], jobs = [] }) {
  fillTable("modules", [...modules].sort((one, other) => other.uses - one.uses).map((module) =>
    [module.name, module.usability, module.bytes, module.uses, module.users, module.queued]), "None is loaded.");
  fillTable("tasks", tasks.map(({ job, module, priority, state, waits_for: cause }) =>
    [job, module, priority, cause ? `${state} for ${cause}` : state]), "None at this instant.");
  showJobs(jobs);
}

/** @param {(today: string) => void} onBusinessDate */
export async function watchMachine(onBusinessDate) {
  /** @type {Status | undefined} */
  let before;
  for (;; await pause(POLL_MS)) {
    if (document.hidden) continue;
    const { status, text } = await exchange("api/status");
    part("machine").classList.toggle("stale", status !== 200);
    if (status !== 200) {
      put("machine-state", status === 401 || status === 403 ? "needs a token that may watch" : "not answering");
      before = undefined;
      continue;
    }
    /** @type {Status} */
    const now = JSON.parse(text);
    put("machine-state", `live · business date ${now.today} · engine ${now.engine}`);
    if (!before || before.today !== now.today) onBusinessDate(now.today);
    if (before && now.uptime_ms > before.uptime_ms) showRates(now, before);
    showTotals(now);
    showTables(now);
    before = now;
  }
}
