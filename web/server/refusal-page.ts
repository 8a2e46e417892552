import { createHash } from "node:crypto";
import type { Response } from "express";
import { clientPage } from "../../lib/api/client-page";

// The app's own style sheet is behind the same guard.
const STYLE = `body { max-width: 34em; margin: 18vh auto; padding: 0 20px; font: 15px/1.5 system-ui, sans-serif; }
h1 { font-size: 20px; }
form, label { display: flex; flex: 1; align-items: center; gap: 8px; }
input { flex: 1; }
input, button { padding: 5px 10px; font: inherit; }`;

const POLICY =
  `default-src 'none'; style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'; ` +
  "img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

const TOKEN_FORM = `<form><label>Token <input name="token" type="password" autocomplete="off" required autofocus></label>
<button>Open</button></form>`;

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** For a person whose browser was refused a page. */
export function sendRefusalPage(response: Response, message: string, asksForToken: boolean): void {
  const body = `<main><h1>smiley</h1><p>${escaped(message)}</p>${asksForToken ? TOKEN_FORM : ""}</main>`;
  response.set("Content-Security-Policy", POLICY);
  response.type("html").send(clientPage(`<style>${STYLE}</style>`, body));
}
