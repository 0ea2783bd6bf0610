// What each tab does for the server: it holds the address and the cookie, and sends what is typed.

// The longest that browsers allow. Each visit starts it anew.
const COOKIE_SECONDS = 400 * 24 * 3600;
// Typed text is sent this soon, also while the typing goes on.
const SEND_WITHIN_MS = 600;
// Text that ends up as it was starts no run, so no answer comes.
const LONGEST_HOLD_MS = 2000;
const NOTES = '[class*="st-key-verdict_note_"] textarea, .st-key-analysis_notes textarea, .st-key-analysis_title input';

// A field is otherwise sent only when it is left, so closing the tab would lose its text.
function sendNotesAsTheyAreTyped() {
  let timer, field;
  const send = () => field?.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", ctrlKey: true, bubbles: true }));
  document.addEventListener("input", ({ target }) => {
    if (!target.matches(NOTES)) return;
    field = target;
    timer ??= setTimeout(() => {
      timer = null;
      send();
    }, SEND_WITHIN_MS);
  });
  addEventListener("beforeunload", send);
}

// The run that a click starts would cut short the one that takes in the text which the click ended.
// Gives the function to call with the last text that the server has taken in.
function holdClicksUntilTextArrives() {
  let field, text, ended, held, timer;
  const release = () => {
    const button = held;
    clearTimeout(timer);
    field = ended = held = null;
    button?.click();
  };
  // A table's cell is edited in a text area too.
  document.addEventListener("input", ({ target }) => {
    if (target.matches(`textarea, ${NOTES}`)) [field, text] = [target, target.value];
  });
  addEventListener("pointerdown", () => (ended = held || field === document.activeElement), true);
  const hold = (click) => {
    const button = click.target.closest?.("a, button");
    if (!ended || !button || click.ctrlKey || click.metaKey) return;
    click.preventDefault();
    click.stopPropagation();
    held = button;
    clearTimeout(timer);
    timer = setTimeout(release, LONGEST_HOLD_MS);
  };
  addEventListener("click", hold, true);
  return (arrived) => arrived === text && release();
}

// Another tab may have changed the work while this one was hidden. And a restarted server ignores
// the first click or note, unless it has drawn the page before.
function onReturn(catchUp) {
  document.addEventListener("visibilitychange", () => document.hidden || catchUp());
  const app = document.querySelector(".stApp");
  const observer = new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && catchUp());
  observer.observe(app, { attributeFilter: ["data-test-connection-state"] });
}

export default function ({ data, setTriggerValue }) {
  // `st.query_params` adds a history entry at each change, which would bury the Back button.
  history.replaceState(history.state, "", location.pathname + data.search);

  // Tabs that open together are each given a secret. The first to arrive serves them all.
  const held = document.cookie.match(`(?:^|; )${data.cookie}=([\\w-]{43})(?:;|$)`)?.[1] ?? data.secret;
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${data.cookie}=${held}; path=/; max-age=${COOKIE_SECONDS}; SameSite=Strict${secure}`;
  if (held !== data.secret) setTriggerValue("secret", held);

  if (!window.bscTab) {
    window.bscTab = { onText: holdClicksUntilTextArrives() };
    sendNotesAsTheyAreTyped();
    onReturn(() => window.bscTab.catchUp());
  }
  window.bscTab.catchUp = () => setTriggerValue("shown", true);
  window.bscTab.onText(data.typed);
}
