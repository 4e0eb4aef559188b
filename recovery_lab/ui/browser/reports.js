/**
 * How sliders tell the server their values: one report is in flight at a time, and the newest waits for its receipt.
 * A slow server therefore draws fewer pictures, and never has a backlog.
 */

/** @typedef {"moving" | "resting" | "off"} Hand Where the user's hand is: `Address.hand` on the server. */
/** @typedef {{setting: string, value: string, hand: Hand}} Report */
/** @typedef {{send: (report: Report & {serial: number}) => void, follow: () => void}} Sender */
/** @typedef {import("./types.js").Component<{serial: number, relays: boolean}>} Receipt */

const FIRST_RETRY = 3000; // milliseconds without a receipt, as after a lost connection; it doubles each time

/** @type {Set<Sender>} */
export const senders = new Set();
/** @type {Map<Sender, Report>} */
let waiting = new Map();
/** @type {Map<Sender, Report>} */
let inFlight = new Map();
/** @type {Set<() => void>} */
const deferred = new Set();
/** @type {Receipt | undefined} The last one. */
let receipt;
/** @type {Hand} */
let lastHand = "off";
let serial = Date.now();
let retry = 0;

/**
 * @param {Sender} sender
 * @param {Report} newest
 */
export function report(sender, newest) {
  waiting.set(sender, newest);
  if (inFlight.size === 0) sendWaiting(FIRST_RETRY);
}

/** Whether the server has answered all that the user did. */
export function answered() {
  return inFlight.size === 0;
}

/**
 * Hold a redraw back until the next value has left, so that the server works while the browser draws.
 * @param {() => void} redraw
 */
export function afterReceipt(redraw) {
  if (answered()) redraw();
  else deferred.add(redraw);
}

/**
 * Whether a report may go through the receipt, so that only the part of the page that follows drags runs again.
 * That does not interrupt a run of the whole page, which may be waiting for slow work unless a drag caused it.
 * @param {Report} newest
 */
function canRelay({ hand }) {
  if (hand !== "moving" || !receipt?.data.relays || !receipt.parentElement.isConnected) return false;
  return lastHand === "moving" || receipt.parentElement.closest('[data-test-script-state="notRunning"]') !== null;
}

/** @param {number} patience Milliseconds to wait for the receipt. */
function sendWaiting(patience) {
  const isRetry = inFlight.size > 0;
  inFlight = new Map([...inFlight, ...waiting].filter(([sender]) => senders.has(sender)));
  waiting = new Map();
  for (const [sender, newest] of inFlight) {
    serial += 1;
    if (inFlight.size === 1 && !isRetry && canRelay(newest)) receipt?.setStateValue("report", { ...newest, serial });
    else sender.send({ ...newest, serial });
    lastHand = newest.hand;
  }
  document.body.classList.toggle("lab-dragging", lastHand === "moving");
  if (inFlight.size > 0) {
    retry = window.setTimeout(() => sendWaiting(2 * patience), patience);
  } else {
    senders.forEach((sender) => sender.follow());
  }
  // Streamlit sends its message from a timer, and this one runs after it.
  window.setTimeout(redrawDeferred);
}

function redrawDeferred() {
  deferred.forEach((redraw) => redraw());
  deferred.clear();
}

/**
 * The receipt: an invisible component that names the last report whose quick results have been sent.
 * @param {Receipt} component
 */
export default function receive(component) {
  receipt = component;
  const { data } = component;
  if (data.serial < serial) return;
  window.clearTimeout(retry);
  const sendNext = () => {
    if (data.serial < serial) return;
    inFlight.clear();
    sendWaiting(FIRST_RETRY);
  };
  const hands = Array.from(waiting.values(), ({ hand }) => hand);
  if (!hands.includes("moving")) redrawDeferred();
  if (hands.length === 0 || hands.includes("moving")) {
    sendNext();
  } else {
    // The end of a drag starts slow work and renews the whole page, so its last picture is shown first.
    requestAnimationFrame(() => requestAnimationFrame(sendNext));
  }
}
