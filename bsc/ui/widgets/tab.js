// What each tab does for the server: it holds the address and the cookie, and sends what is typed.

// The longest that browsers allow. Each visit starts it anew.
const COOKIE_SECONDS = 400 * 24 * 3600;
const TYPING_PAUSE_MS = 700;

// A text area is otherwise sent only when it is left, so closing the tab would lose its text.
function sendNotesAsTheyAreTyped() {
  let timer, field;
  const send = () => field?.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", ctrlKey: true, bubbles: true }));
  document.addEventListener("input", ({ target }) => {
    if (!target.matches('[class*="_note"] textarea')) return;
    field = target;
    clearTimeout(timer);
    timer = setTimeout(send, TYPING_PAUSE_MS);
  });
  addEventListener("beforeunload", send);
}

export default function ({ data, setTriggerValue }) {
  // `st.query_params` adds a history entry at each change, which would bury the Back button.
  history.replaceState(history.state, "", location.pathname + data.search);

  // Tabs that open together are each given a secret. The first to arrive serves them all.
  const held = document.cookie.match(`(?:^|; )${data.cookie}=([\\w-]{43})(?:;|$)`)?.[1] ?? data.secret;
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${data.cookie}=${held}; path=/; max-age=${COOKIE_SECONDS}; SameSite=Strict${secure}`;
  if (held !== data.secret) setTriggerValue("picked", { value: held });

  if (!window.bscCatchUp) {
    sendNotesAsTheyAreTyped();
    document.addEventListener("visibilitychange", () => document.hidden || window.bscCatchUp());
  }
  // Another tab may have changed the work while this one was hidden.
  window.bscCatchUp = () => setTriggerValue("shown", true);
}
