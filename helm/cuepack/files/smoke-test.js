// Takes one job through a running service at API_URL, and removes it again. API_KEYS is as CUEPACK_API_KEYS.
/* global AbortSignal, Blob, FormData, console, fetch, process */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

const { API_URL, API_KEYS = '' } = process.env;
const key = API_KEYS.split(',')[0].trim();
const signal = AbortSignal.timeout(120_000);

async function call(path, init) {
  const headers = key === '' ? {} : { authorization: `Bearer ${key}` };
  const response = await fetch(API_URL + path, { ...init, headers, signal });
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
  return response;
}

// Straight after an install, the API may not be there yet.
while (!(await call('/readyz').catch(() => undefined))) {
  assert.ok(!signal.aborted, `${API_URL} did not become ready`);
  await sleep(250);
}

const form = new FormData();
form.append('file', new Blob(['1\n00:00:01,000 --> 00:00:03,000\nSmoke test\n']), 'smoke.en.srt');
const outputs = [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'] }, { type: 'ts' }];
form.append('job', JSON.stringify({ outputs, htd: 'strict', priority: 100 }));
const { id } = await (await call('/v1/jobs', { method: 'POST', body: form })).json();

const path = `/v1/jobs/${id}`;
await (await call(`${path}/events`)).text();
const job = await (await call(path)).json();
assert.equal(job.status, 'succeeded', JSON.stringify(job.error));
// A worker wrote these and the API reads them, so the two share their storage.
for (const file of ['text/en/wvtt/1.m4s', 'text/en/stpp/1.m4s', 'text/en/tx3g/1.m4s', 'stream.ts']) {
  assert.match(await (await call(`${path}/files/${file}`)).text(), /Smoke test/, file);
}
await call(path, { method: 'DELETE' });
console.log(`job ${id} succeeded`);
