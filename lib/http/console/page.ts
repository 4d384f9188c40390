import { randomBytes } from 'node:crypto';

interface ConsolePage {
  html: string;
  headers: Record<string, string>;
}

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E" +
  "%3Cpath fill='%231f5fd6' d='M8 1C6 4 3 7 3 10a5 5 0 0 0 10 0C13 7 10 4 8 1z'/%3E%3C/svg%3E";

/**
 * Only the browser knows the page's real address, behind a proxy and with or without a closing slash, so a script
 * finds the assets. The nonce also serves the styles that CodeMirror makes.
 */
export function consolePage(entry: string, styles: string): ConsolePage {
  const nonce = randomBytes(16).toString('base64');
  const policy = [
    "default-src 'none'",
    `script-src 'self' 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>FluidScript</title>
<link rel="icon" href="${ICON}">
<style nonce="${nonce}">${styles}</style>
</head>
<body>
<div id="app"><noscript><p class="state">The console needs JavaScript.</p></noscript></div>
<script nonce="${nonce}">
import(location.origin + location.pathname.replace(/\\/?$/, '/') + 'assets/${entry}').catch(() => {
  const app = document.getElementById('app');
  app.className = 'state';
  app.textContent = 'The console did not load. Reload the page.';
});
</script>
</body>
</html>
`;
  const headers = {
    'content-security-policy': policy.join('; '),
    'x-frame-options': 'DENY',
    'referrer-policy': 'same-origin',
    'cache-control': 'no-store',
  };
  return { html, headers };
}
