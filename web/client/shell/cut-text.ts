// Any text that a style cuts short is shown whole while the pointer or the keyboard is on it.

/** A cell is cut, and the link in it has the focus. */
const LEVELS_UP = 3;
/** A name can be megabytes long. */
const LONGEST = 2000;
const GAP = 4;

function isCut(element: Element): element is HTMLElement {
  if (!(element instanceof HTMLElement) || element.matches("select, input")) return false;
  return element.scrollWidth > element.clientWidth && getComputedStyle(element).textOverflow === "ellipsis";
}

function cutAround(target: Element): HTMLElement | undefined {
  const near = target.matches("a, button") ? [...target.querySelectorAll("span")] : [];
  let outer: Element | null = target;
  for (let level = 0; outer !== null && level <= LEVELS_UP; level++, outer = outer.parentElement)
    near.push(outer as HTMLElement);
  return near.find(isCut);
}

export function startCutText(): void {
  const tip = Object.assign(document.createElement("div"), { className: "tooltip cut-text" });
  // Screen readers get the whole text from the page itself.
  tip.ariaHidden = "true";
  let cut: HTMLElement | undefined;
  const place = (): void => {
    if (!cut?.isConnected) return tip.remove();
    tip.textContent = cut.innerText.slice(0, LONGEST);
    tip.style.left = "0";
    (cut.closest("dialog") ?? document.body).append(tip);
    const { left, top, bottom } = cut.getBoundingClientRect();
    const { offsetWidth, offsetHeight } = tip;
    const fitsBelow = bottom + GAP + offsetHeight < innerHeight;
    tip.style.left = `${Math.max(GAP, Math.min(left, document.documentElement.clientWidth - offsetWidth - GAP))}px`;
    tip.style.top = `${fitsBelow ? bottom + GAP : top - GAP - offsetHeight}px`;
  };
  const showFor = (target: EventTarget | null): void => {
    cut = target instanceof Element ? cutAround(target) : undefined;
    place();
  };
  let pointed: EventTarget | null = null;
  // Not `pointerover`, which also fires as the keyboard scrolls the page under a resting pointer.
  addEventListener("pointermove", ({ target }) => target !== pointed && showFor((pointed = target)));
  addEventListener("focusin", ({ target }) => showFor(target));
  addEventListener("scroll", place, { capture: true });
  for (const name of ["focusout", "click", "popstate", "wheel"])
    addEventListener(name, () => showFor(null), { passive: true });
  addEventListener("keydown", ({ key }) => key === "Escape" && showFor(null));
}
