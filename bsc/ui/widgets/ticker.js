// Asks for the next run after a delay, but never while the visitor is clicking or has just asked for one.
// That run would cut theirs short and lose the click, or move the slider that they hold.

// Long enough for a click or a key to reach the server as a run.
const AFTER_INPUT_MS = 400;
const RETRY_MS = 100;

let isPressed = false;
let lastInput = -Infinity;
for (const name of ["pointerdown", "pointerup", "pointercancel", "keydown"]) {
  const note = () => {
    isPressed = name === "pointerdown";
    lastInput = performance.now();
  };
  addEventListener(name, note, true);
}

function isBusy() {
  const isRunning = !document.querySelector("[data-test-script-state=notRunning]");
  return isRunning || isPressed || performance.now() - lastInput < AFTER_INPUT_MS;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const tick = () => {
    if (!parentElement.isConnected) return;
    if (isBusy()) parentElement.timer = setTimeout(tick, RETRY_MS);
    else setTriggerValue("tick", data.run);
  };
  clearTimeout(parentElement.timer);
  parentElement.timer = setTimeout(tick, data.delay);
}
