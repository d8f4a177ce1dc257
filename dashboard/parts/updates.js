// Presses "Show the latest" for the visitor, unless that could cost them something they have begun.
if (!window.pavenoiseUpdates) {
  const FORM = '[data-testid="stForm"]';
  const BEGUN = [
    `${FORM}[data-begun]`,
    '[data-testid="stFileChip"]',
    '[role="listbox"]',
    '[role="dialog"]',
    "#portal input",
    "#portal textarea",
  ].join();
  const QUIET_MS = 2000;
  let lastUsed = 0;
  let typingIn = null;

  const note = (event) => {
    if (!event.isTrusted) return;
    lastUsed = Date.now();
    const submits = event.target.closest('[data-testid="stFormSubmitButton"]');
    event.target.closest(FORM)?.toggleAttribute("data-begun", !submits);
    if (event.type === "input" && event.target.matches("textarea, [type=text], [type=number]")) {
      typingIn = event.target;
    } else if (event.key === "Enter") {
      typingIn = null;
    }
  };
  for (const type of ["pointerdown", "keydown", "input"]) document.addEventListener(type, note, true);

  window.pavenoiseUpdates = setInterval(() => {
    const button = document.querySelector(".st-key-show-latest button");
    if (!button) return;
    if (typingIn !== document.activeElement) typingIn = null;
    const begun = typingIn || document.querySelector(BEGUN);
    button.toggleAttribute("data-offered", Boolean(begun));
    const running = !document.querySelector('[data-test-script-state="notRunning"]');
    if (!begun && !running && !document.hidden && Date.now() - lastUsed > QUIET_MS) button.click();
  }, 500);
}
