import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { distFile } from "../host/installation";

const ICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><circle cx="12" cy="12" r="11" fill="#ffc933"/>' +
    '<path d="M8.5 8.5v2m7-2v2M7 14.5q5 5 10 0" fill="none" stroke="#1d1f23" stroke-width="2" stroke-linecap="round"/></svg>',
);

/** The document that the client starts in, for the server and the report alike. Both parts are trusted HTML. */
export function clientPage(
  head: string,
  body = "<noscript>smiley's pages need JavaScript.</noscript>",
): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>smiley</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
${head}
</head>
<body>${body}</body>
</html>
`;
}

function allowedByHash(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

/** A built client entry as one file, whose policy forbids every request. `dataTag` is trusted HTML. */
export function offlinePage(entry: string, dataTag: string): string {
  const style = readFileSync(distFile(`${entry}.css`), "utf8");
  const script = readFileSync(distFile(`${entry}.js`), "utf8");
  const policy = `default-src 'none'; script-src ${allowedByHash(script)}; style-src ${allowedByHash(style)}; img-src data:; base-uri 'none'; form-action 'none'`;
  const head = [
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    `<style>${style}</style>`,
    `<script type="module">${script}</script>`,
    dataTag,
  ];
  return clientPage(head.join("\n"));
}
