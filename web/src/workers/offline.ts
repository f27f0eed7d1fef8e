// The service worker. It keeps the site's own files for good, and the latest copy of each lesson that was opened.

declare const self: ServiceWorkerGlobalScope;
declare const FILES: string;
declare const VERSION: string;

// Several sites may share an origin, and so its caches.
const PREFIX = `scissors ${self.registration.scope} `;
const [SITE, LESSONS] = [`${PREFIX}site ${VERSION}`, `${PREFIX}lessons`];

async function install(): Promise<void> {
  const requests = ["./", ...FILES.split(" ")].map((file) => new Request(file, { cache: "no-cache" }));
  await (await caches.open(SITE)).addAll(requests);
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  const old = (await caches.keys()).filter((name) => name.startsWith(`${PREFIX}site `) && name !== SITE);
  await Promise.all(old.map((name) => caches.delete(name)));
  await self.clients.claim();
}

async function respond(request: Request): Promise<Response> {
  const own = await caches.match(request, { cacheName: SITE, ignoreSearch: true });
  if (own !== undefined) return own;
  try {
    const response = await fetch(request);
    if (response.ok && request.url.endsWith(".md")) await (await caches.open(LESSONS)).put(request, response.clone());
    return response;
  } catch {
    return (await caches.match(request, { cacheName: LESSONS })) ?? Response.error();
  }
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => event.respondWith(respond(event.request)));
