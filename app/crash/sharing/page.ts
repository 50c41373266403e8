// The frame of an exported page. It has no script, and its policy forbids loading anything.
import { Markup, markup, type Content } from './markup.ts';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

/** The workbench's colours, as a media query, which older browsers and mail programs know. */
const STYLE = `
:root { color-scheme: light dark; --surface: #fff; --side: #f6f7f9; --border: #dde0e7; --text: #1c2029; --muted: #596173;
  --accent: #2457c5; --danger: #b8232f; --danger-soft: #fdecec; --warning: #875500; --warning-soft: #fdf2d9;
  --success: #17703c; --success-soft: #e2f5e9; }
@media screen and (prefers-color-scheme: dark) {
  :root { --surface: #16181d; --side: #1f232b; --border: #2c313c; --text: #e2e5ec; --muted: #9aa3b5;
    --accent: #7daaff; --danger: #ff8a8f; --danger-soft: #38201f; --warning: #ecb85a; --warning-soft: #352b17;
    --success: #62cb8d; --success-soft: #173024; }
}
body { max-width: 1080px; margin: 0 auto; padding: 24px; background: var(--surface); color: var(--text);
  font: 14px/1.5 Inter, system-ui, 'Segoe UI', sans-serif; overflow-wrap: anywhere; font-variant-ligatures: none; }
h1 { margin: 0 0 4px; font-size: 22px; line-height: 1.3; }
h2, h3, h4 { margin: 26px 0 8px; color: var(--muted); font-size: 12px; letter-spacing: .04em; text-transform: uppercase; }
p, ul { margin: 6px 0; }
ul { padding-left: 20px; }
a { color: var(--accent); }
code, pre { font: 12.5px/1.5 'JetBrains Mono', ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; font-variant-ligatures: none; }
pre { margin: 8px 0; padding: 8px 12px; border-radius: 6px; background: var(--side); white-space: pre-wrap; }
mark { display: inline-block; min-width: 100%; background: var(--danger-soft); color: inherit; font-weight: 600; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; overflow-wrap: normal; }
th, td { padding: 4px 14px 4px 0; border-bottom: 1px solid var(--border); text-align: left; vertical-align: baseline; }
th { color: var(--muted); font-size: 12px; font-weight: 500; }
td:not(:last-child) { width: 1%; white-space: nowrap; }
td:last-child, dd, .note p { white-space: pre-wrap; overflow-wrap: anywhere; }
td .long { display: inline-block; width: max-content; max-width: 56ch; white-space: normal; overflow-wrap: anywhere; }
dl { display: grid; grid-template-columns: 9em 1fr; gap: 3px 20px; margin: 0; }
dt, .muted, footer { color: var(--muted); }
dd { margin: 0; }
details { margin: 6px 0; padding: 6px 12px; border: 1px solid var(--border); border-radius: 6px; }
summary { cursor: pointer; }
.callout, .note { margin: 12px 0; padding: 8px 14px; border-left: 3px solid var(--tone, var(--accent)); border-radius: 4px; background: var(--soft, var(--side)); }
.danger { --tone: var(--danger); --soft: var(--danger-soft); }
.warning { --tone: var(--warning); --soft: var(--warning-soft); }
.success { --tone: var(--success); --soft: var(--success-soft); }
.badge { padding: 1px 7px; border-radius: 9px; background: var(--soft, var(--side)); color: var(--tone, var(--muted)); font-size: 12px; font-weight: 500; white-space: nowrap; }
.bar { display: inline-block; width: 120px; height: 8px; border-radius: 4px; background: var(--border); overflow: hidden; }
.bar i { display: block; height: 100%; background: var(--tone, var(--accent)); }
.waits { display: grid; grid-template-columns: minmax(0, max-content) auto minmax(0, max-content); justify-content: start; align-items: center; }
.waits div { padding: 2px 10px; border: 1px solid var(--tone, var(--border)); border-radius: 4px; background: var(--soft, var(--side)); overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.waits .object { border-radius: 14px; }
.waits path { fill: var(--tone, var(--muted)); }
.waits .line { fill: none; stroke: var(--tone, var(--muted)); }
.waits .danger .line { stroke-width: 2.5; }
.waits .holds .line { stroke-dasharray: 5 3; }
footer { margin-top: 32px; font-size: 12px; }
`;

export function page(title: string, body: Content, version: string): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(POLICY)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<main>
${body}</main>
<footer>Made by Snout ${version}. Times are UTC unless they say otherwise.</footer>
</body>
</html>
`.source;
}
