const COMMON = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; object-src 'none'";

/** The player feeds its video element through a blob: URL, and shows TTML's pictures as data: or blob: URLs. */
const CONSOLE = `${COMMON}; media-src blob:; img-src 'self' data: blob:`;

/** Swagger UI has inline styles, and icons as data: URLs. */
const DOCS = `${COMMON}; style-src 'self' 'unsafe-inline'; img-src 'self' data:`;

/** The Content-Security-Policy of a route that serves a page. No page may load from, or send to, another host. */
export function policyFor(route: string): string | undefined {
  if (route === '/' || route.startsWith('/console/')) return CONSOLE;
  return route.startsWith('/docs') ? DOCS : undefined;
}
