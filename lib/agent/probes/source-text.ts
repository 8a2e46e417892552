import { INSERTION_END, INSERTION_START } from "../../instrument/protocol";
import { apply, getPrototypeOf, setPrototypeOf, substring, uncurry, wrapMethod } from "../../host/originals";

const indexOf = uncurry(String.prototype.indexOf);
const patched = new WeakSet<object>();
const isPatched = patched.has.bind(patched);
const notePatched = patched.add.bind(patched);

export function withoutProbes(code: string): string {
  let text = "";
  let copied = 0;
  for (let start; (start = indexOf(code, INSERTION_START, copied)) >= 0;) {
    text += substring(code, copied, start);
    const end = indexOf(code, INSERTION_END, start + INSERTION_START.length);
    // The brace that ends a rewritten arrow function is in the middle of an insertion.
    copied = end < 0 ? code.length : end + INSERTION_END.length;
  }
  return text + substring(code, copied);
}

/** Makes a realm's functions show their text as written, since programs parse it, compare it and run it. */
export function hideProbes(realm: typeof globalThis): void {
  const prototype = realm.Function?.prototype as object | undefined;
  if (!prototype || isPatched(prototype)) return;
  notePatched(prototype);
  wrapMethod<(this: unknown) => string>(prototype, "toString", (original) => {
    const { toString } = {
      toString(this: unknown): string {
        return withoutProbes(apply(original, this === toString ? original : this, []));
      },
    };
    setPrototypeOf(toString, getPrototypeOf(original));
    return toString;
  });
}
