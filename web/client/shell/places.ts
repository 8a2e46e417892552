// Remembers where the user was in each history entry, so that Back and Forward return there. The browser would
// restore the scroll before the page has its data, and the focus not at all.

/** Finds an element again in a page that has been rendered anew. */
interface Mark {
  selector: string;
  name: string;
  /** Among those that look the same. */
  index: number;
}

interface Place {
  top: number;
  focus: Mark | null;
  scrolled: { mark: Mark; left: number; top: number }[];
}

/** One view often leads to the next, so a page is only complete once nothing has loaded for a while. */
const QUIET_FRAMES = 6;
const USER_ACTS = ["wheel", "keydown", "pointerdown"];

const places = new Map<string, Place>();
let current = "";
let focused: Element | null = null;
let restoring = 0;

/** The state of a new history entry. */
export function newEntry(): { entry: string } {
  return { entry: Math.random().toString(36).slice(2) };
}

function nameOf(element: Element): string {
  const text = element.matches("a, button, summary") ? element.textContent : "";
  return element.getAttribute("aria-label") ?? `${element.getAttribute("href")} ${text}`;
}

function alike({ selector, name }: Omit<Mark, "index">): Element[] {
  return [...document.querySelectorAll(selector)].filter((element) => nameOf(element) === name);
}

function markOf(element: Element): Mark {
  const [firstClass] = element.classList;
  const selector = element.localName + (firstClass ? `.${CSS.escape(firstClass)}` : "");
  const name = nameOf(element);
  return { selector, name, index: alike({ selector, name }).indexOf(element) };
}

function find(mark: Mark): HTMLElement | undefined {
  return alike(mark)[mark.index] as HTMLElement | undefined;
}

function here(): Place {
  const scrolled = [...document.querySelectorAll("main :is(div, nav, ol, aside, pre)")]
    .filter(({ scrollLeft, scrollTop }) => scrollLeft > 0 || scrollTop > 0)
    .map((box) => ({ mark: markOf(box), left: box.scrollLeft, top: box.scrollTop }));
  return { top: scrollY, focus: focused?.isConnected ? markOf(focused) : null, scrolled };
}

function stopRestoring(): void {
  cancelAnimationFrame(restoring);
  restoring = 0;
}

function restore(place: Place, quiet = 0): void {
  restoring = requestAnimationFrame(() => {
    restoring = 0;
    scrollTo(0, place.top);
    for (const { mark, left, top } of place.scrolled) find(mark)?.scrollTo(left, top);
    if (place.focus) find(place.focus)?.focus({ preventScroll: true });
    if (quiet < QUIET_FRAMES) restore(place, document.querySelector('[aria-busy="true"]') ? 0 : quiet + 1);
  });
}

/** To be called when the history has moved to another entry, while the old page still shows. */
export function enterEntry(): void {
  // An entry that a link made has no state yet.
  if (!history.state?.entry) history.replaceState(newEntry(), "");
  const { entry } = history.state as { entry: string };
  if (entry === current) return;
  if (restoring === 0) places.set(current, here());
  stopRestoring();
  current = entry;
  const known = places.get(entry);
  if (known) restore(known);
}

export function startPlaces(): void {
  history.scrollRestoration = "manual";
  enterEntry();
  addEventListener("popstate", enterEntry);
  // Some browsers drop the focus as they follow a link, before they tell of it.
  addEventListener("focusin", ({ target }) => (focused = target instanceof Element ? target : null));
  for (const act of USER_ACTS) addEventListener(act, stopRestoring, { capture: true, passive: true });
}
