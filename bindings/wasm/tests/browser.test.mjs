// The example page in Chromium, fed by the axum example. FEED is that example's program, and
// CHROMIUM the browser's.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { test } from "node:test";
import { chromium } from "playwright-core";

const { FEED, CHROMIUM, SCREENSHOT } = process.env;
const TYPES = { html: "text/html", js: "text/javascript", wasm: "application/wasm" };

test("the page shows a live feed, and the whole module works there too", { timeout: 120_000 }, async (t) => {
  const feed = spawn(FEED, ["127.0.0.1:0"]);
  t.after(() => feed.kill());
  const [from] = `${await once(feed.stdout, "data")}`.match(/127\.0\.0\.1:\d+/);

  const files = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname;
    const body = await readFile(`.${path}`).catch(() => null);
    response.writeHead(body ? 200 : 404, { "content-type": TYPES[path.split(".").pop()] ?? "text/plain" }).end(body);
  });
  await once(files.listen(0, "127.0.0.1"), "listening");
  t.after(() => files.close());

  const args = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"];
  const browser = await chromium.launch({ executablePath: CHROMIUM, args });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${files.address().port}/feed.html?from=${from}`);
  await page.getByText(/^\d{3,} events|failed/).waitFor();
  const totals = await page.textContent("#totals");
  assert.ok(Number(totals.match(/(\d+)% saved/)?.[1]) > 70, totals);
  assert.match(await page.textContent("#events"), /^data: \{"symbol":"COPPER","tick":\d+/);
  if (SCREENSHOT) await page.screenshot({ path: SCREENSHOT });

  const isSame = await page.evaluate(async () => {
    const swb = await import("/node_modules/switchback/dist/index.js");
    const text = Array.from({ length: 50_000 }, (_, at) => (at * at) % 1013).join();
    const wire = new Blob([text]).stream().pipeThrough(new swb.CompressionStream());
    return (await new Response(wire.pipeThrough(new swb.DecompressionStream())).text()) === text;
  });
  assert.ok(isSame);
});
