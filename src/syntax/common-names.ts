/** What browsers, HTTP clients, proxies and servers send most. */
const NAMES = `Host Connection User-Agent Accept Accept-Encoding Accept-Language Cookie Referer
  Origin Authorization Content-Length Content-Type Content-Encoding Transfer-Encoding Cache-Control
  Pragma Priority Range If-None-Match If-Modified-Since Upgrade-Insecure-Requests Sec-Fetch-Site
  Sec-Fetch-Mode Sec-Fetch-Dest Sec-Fetch-User Sec-CH-UA Sec-CH-UA-Mobile Sec-CH-UA-Platform
  X-Forwarded-For X-Forwarded-Proto X-Forwarded-Host Date Server ETag Last-Modified Expires Vary
  Location Set-Cookie Keep-Alive`;

const listNames = (): string[] => `${NAMES} ${NAMES.toLowerCase()}`.split(/\s+/);

/** Each as it is usually spelt, and in lower case. */
export const COMMON_NAMES: readonly string[] = /* @__PURE__ */ listNames();
