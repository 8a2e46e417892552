// The console's profiles are shared by all of a thread's inspector sessions. This keeps smiley's and the program's apart.
import { Session } from "node:inspector";
import { apply, defineProperty, list, startsWith, wrapMethod } from "../../host/originals";

type AnyMethod = (this: Record<symbol, unknown>, ...args: unknown[]) => unknown;

/** As the sampler starts its titles. */
const TITLE_PREFIX = "smiley ";
/** Registered, since `profile()` brings a second copy of this code. */
const OURS = Symbol.for("smiley.session");
const INSTALLED = Symbol.for("smiley.profiles");
const UNTITLED = "\u200b";

/** From now on only this session, and others of smiley's, hear of smiley's profiles. */
export function keepProfilesTo(session: Session): void {
  defineProperty(session, OURS, { value: true });
  if (INSTALLED in Session.prototype.emit) return;
  filterNotifications();
  defineProperty(Session.prototype.emit, INSTALLED, { value: true });
  nameUntitledProfiles();
}

function filterNotifications(): void {
  wrapMethod<AnyMethod>(
    Session.prototype,
    "emit",
    (original) =>
      function passThrough(...args) {
        const { method, params } = (args[1] ?? {}) as { method?: unknown; params?: { title?: string } };
        if (typeof method === "string" && startsWith(method, "Profiler.consoleProfile") && !this[OURS]) {
          if (startsWith(params?.title ?? "", TITLE_PREFIX)) return false;
          if (startsWith(params?.title ?? "", UNTITLED)) params!.title = "";
        }
        return apply(original, this, args);
      },
  );
}

/** Without a title, `console.profileEnd` ends the newest profile, which would be smiley's. */
function nameUntitledProfiles(): void {
  const open = list<unknown>();
  // The V8 of Node 24 and later takes a missing title as "default".
  const hasDefault = Number.parseInt(process.versions.v8) >= 13;
  const isUntitled = (args: unknown[]): boolean => args[0] === "" || (args.length === 0 && !hasDefault);
  wrapMethod<AnyMethod>(
    console,
    "profile",
    (original) =>
      function passThrough(...args) {
        if (isUntitled(args)) args[0] = `${UNTITLED}${open.length}`;
        open[open.length] = args[0];
        return apply(original, this, args);
      },
  );
  wrapMethod<AnyMethod>(
    console,
    "profileEnd",
    (original) =>
      function passThrough(...args) {
        let at = open.length - 1;
        while (at >= 0 && !isUntitled(args) && open[at] !== args[0]) at--;
        if (at < 0) return isUntitled(args) ? undefined : apply(original, this, args);
        args[0] = open[at];
        for (; at < open.length - 1; at++) open[at] = open[at + 1];
        open.length = at;
        return apply(original, this, args);
      },
  );
}
