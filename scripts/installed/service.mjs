// Run by check-install.sh against the installed service, whose address is the argument.
/* global Blob, FormData, URL, fetch */
import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import process from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';

async function call(path, options) {
  const response = await fetch(new URL(path, process.argv[2]), options);
  assert(response.ok, `${path}: ${response.status}`);
  return response.text();
}

const body = new FormData();
body.append('file', new Blob([readFileSync('lighthouse.en.srt')]), 'lighthouse.en.srt');
let job = JSON.parse(await call('/v1/jobs', { method: 'POST', body }));
for (let turn = 0; turn < 600 && ['queued', 'running'].includes(job.status); turn++) {
  await sleep(100);
  job = JSON.parse(await call(`/v1/jobs/${job.id}`));
}
assert.equal(job.status, 'succeeded');
assert.match(await call(`/v1/jobs/${job.id}/files/manifest.mpd`), /codecs="wvtt"/);

for (const page of ['/', '/docs']) {
  const assets = [...(await call(page)).matchAll(/<(?:script|link)\b[^>]*\b(?:src|href)=['"](?!data:)([^'"]+)/g)];
  assert(assets.length > 0, `${page} loads nothing`);
  for (const [, asset] of assets) await call(asset);
}
