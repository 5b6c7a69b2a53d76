import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ReportData } from './protocol.js';

export function escapeHtml(text: string): string {
  return text.replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

const asset = (name: string): string => readFileSync(new URL(`./assets/${name}`, import.meta.url), 'utf8');

/** A whole page, which may run no script but `script` and load nothing but answers from its own server. */
export function htmlDocument(title: string, body: string, script: string = ''): string {
  const scripts = script === '' ? "'none'" : `'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${scripts}; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="referrer" content="no-referrer">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)} · clearcut</title>
<style>${asset('page.css')}</style>
</head>
<body>
${body}
${script && `<script>${script}</script>`}
</body>
</html>
`;
}

/** The debugger, for a server or with a report's data inside. */
export function pageHtml(title: string, report?: ReportData): string {
  const data = report
    ? `<script type="application/json" id="report">${JSON.stringify(report).replaceAll('<', '\\u003c')}</script>`
    : '';
  return htmlDocument(title, `<div id="app"></div>${data}`, asset('page.js'));
}
