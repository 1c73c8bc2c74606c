import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import type { Shape } from '../../../src/api/schemas.js';
import { packageText } from '../../../src/index.js';
import type { JobRequest } from '../../../src/packaging/job.js';
import type { Report } from '../../../src/packaging/report/report.js';
import { jobForm } from '../../support/api-client.js';
import { scratchFolder } from '../../support/scratch.js';
import { unzip } from '../../support/unzip.js';
import { bytesOf, expectProblem, filesIn, OVERSIZED_SRT, type Rig, SRT } from './rig.js';

const OUTPUTS: JobRequest['outputs'] = [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'] }, { type: 'ts' }];

export function packagingSuite(rig: Rig): void {
  const plainJob = () => rig.api.run(jobForm([['film.de.srt', SRT]]));

  describe('packaging', () => {
    it('writes an RTP capture, and reads it from one request or from two uploads', async () => {
      const written = await rig.api.run(jobForm([['film.de.srt', SRT]], { outputs: [{ type: 'rtp' }] }));
      const fileOf = (id: string, name: string) => bytesOf(rig.api.fetch(`/v1/jobs/${id}/files/${name}`));
      const [sdp, pcap] = [await fileOf(written.id, 'stream.sdp'), await fileOf(written.id, 'stream.pcap')];
      const outputs: JobRequest['outputs'] = [{ type: 'rtp' }];
      const together = jobForm(
        [
          ['a.sdp', sdp],
          ['a.pcap', pcap],
        ],
        { outputs },
      );
      const input = { source: await rig.api.upload('a.pcap', pcap), sdp: await rig.api.upload('b.sdp', sdp) };
      for (const job of [together, { inputs: [input], outputs }]) {
        expect(await fileOf((await rig.api.run(job)).id, 'stream.pcap')).toEqual(pcap);
      }
    });

    it('gives the bytes that the library gives, as files, as an archive and at the destination', async () => {
      const [local, destination] = [scratchFolder(), path.join(rig.root, 'main')];
      const file = path.join(scratchFolder(), 'film.de.srt');
      writeFileSync(file, SRT);
      await packageText({ inputs: [{ source: file }], outputs: OUTPUTS }, { outDir: local });

      const source = await rig.api.upload('film.de.srt', SRT);
      const metadata = { title: 'Tür \u0000', list: [1, { b: null }] };
      const created = await rig.api.post({ inputs: [{ source }], outputs: OUTPUTS, metadata, destination });
      const { id, status } = (await created.json()) as Shape<'Job'>;
      expect([created.status, created.headers.get('location'), status]).toEqual([201, `/v1/jobs/${id}`, 'queued']);
      const job = await rig.api.ended(id);
      expect(job).toMatchObject({ status: 'succeeded', progress: 1, attempts: 1, metadata, htd: { pass: true } });

      const names = filesIn(local);
      expect(names).toEqual(expect.arrayContaining(['manifest.mpd', 'stream.ts', 'text/de/tx3g/3.m4s']));
      const { files } = await rig.api.get<Shape<'FileList'>>(`/v1/jobs/${id}/files`);
      expect(files.map((each) => each.path).sort()).toEqual(names);
      expect(filesIn(destination)).toEqual(names);

      const zipped = await unzip(await bytesOf(rig.api.fetch(`/v1/jobs/${id}/archive`)));
      expect([...zipped.keys()].sort()).toEqual(names);
      for (const name of names) {
        const expected = readFileSync(path.join(local, name));
        expect(await bytesOf(rig.api.fetch(`/v1/jobs/${id}/files/${name}`)), name).toEqual(expected);
        expect(readFileSync(path.join(destination, name)), name).toEqual(expected);
        expect(zipped.get(name), name).toEqual(expected);
      }
    });

    it('makes a track of each file in a multipart request, with the language in its name', async () => {
      const files = [
        ['Tür 100%.de.srt', SRT],
        ['film.fr.srt', SRT],
        ['film.es.srt', SRT],
      ] as const;
      const job = await rig.api.run(jobForm(files, { inputs: [{ source: 'film.fr.srt', label: 'Français' }] }));
      expect((await rig.api.get<Report>(`/v1/jobs/${job.id}/report`)).tracks).toMatchObject([
        { language: 'fr', label: 'Français', cues: 2 },
        { language: 'de', input: 'Tür 100%.de.srt' },
        { language: 'es' },
      ]);
    });

    it.each(['application/json', 'multipart/form-data; boundary=x', 'nonsense'])(
      'stores an upload of type %s as it is',
      async (type) => {
        const init = { method: 'POST', body: SRT, headers: { 'content-type': type } };
        const response = await rig.api.fetch('/v1/uploads?name=../../film.en.srt', init);
        expect(response.status).toBe(201);
        expect(await response.json()).toMatchObject({ name: 'film.en.srt', size: Buffer.byteLength(SRT) });
      },
    );

    it('fails bad input at once, naming the file and the line', async () => {
      const job = await rig.api.run(
        jobForm([['bad.ttml', '<tt xmlns="http://www.w3.org/ns/ttml">\n<body>\n</div></tt>']]),
      );
      expect(job).toMatchObject({
        status: 'failed',
        attempts: 1,
        error: { input: 'bad.ttml', line: 3, retryable: false },
      });
      await expectProblem(rig.api.fetch(`/v1/jobs/${job.id}/report`), 404, 'file-not-found');
    });

    it('serves only the report of a failed strict check, and leaves the destination alone', async () => {
      const destination = path.join(rig.root, 'strict');
      const job = await rig.api.run(jobForm([['big.en.srt', OVERSIZED_SRT]], { htd: 'strict', destination }));
      expect(job).toMatchObject({ status: 'failed', attempts: 1, error: { code: 'htd-failed' }, htd: { pass: false } });
      expect((await rig.api.get<Report>(`/v1/jobs/${job.id}/report`)).tracks[0]?.htd.pass).toBe(false);
      await expectProblem(rig.api.fetch(`/v1/jobs/${job.id}/files/manifest.mpd`), 404, 'file-not-found');
      expect(filesIn(destination)).toEqual([]);
    });

    it('serves a file with its type, ranges and CORS', async () => {
      const url = `/v1/jobs/${(await plainJob()).id}/files/text/de/wvtt/2.m4s`;
      const whole = await bytesOf(rig.api.fetch(url));
      const part = await rig.api.fetch(url, { headers: { range: 'bytes=4-11' } });
      expect([part.status, Buffer.from(await part.arrayBuffer())]).toEqual([206, whole.subarray(4, 12)]);
      expect(Object.fromEntries(part.headers)).toMatchObject({
        'content-type': 'application/mp4',
        'content-range': `bytes 4-11/${whole.length}`,
        'access-control-allow-origin': '*',
      });
      expect(await bytesOf(rig.api.fetch(url, { headers: { range: 'bytes=-5' } }))).toEqual(whole.subarray(-5));
      const beyond = await rig.api.fetch(url, { headers: { range: `bytes=${whole.length}-` } });
      expect(beyond.headers.get('content-range')).toBe(`bytes */${whole.length}`);
      await expectProblem(beyond, 416, 'range-not-satisfiable');
      expect((await rig.api.fetch(url, { method: 'HEAD' })).headers.get('content-length')).toBe(String(whole.length));
      expect((await rig.api.fetch(url, { headers: { 'if-none-match': part.headers.get('etag')! } })).status).toBe(304);
      const preflight = await fetch(rig.api.url + url, { method: 'OPTIONS' });
      expect([preflight.status, preflight.headers.get('access-control-allow-origin')]).toEqual([204, '*']);
    });

    it("plays a manifest's relative URLs below a signed URL, for that job alone", async () => {
      const [job, other] = [await plainJob(), await plainJob()];
      const manifest = job.outputs![0]!.url;
      const response = await fetch(manifest);
      expect(response.headers.get('content-type')).toBe('application/dash+xml');
      const init = /initialization="([^"]+)"/.exec(await response.text())![1]!;
      expect((await bytesOf(fetch(new URL(init, manifest)))).toString('latin1', 4, 8)).toBe('ftyp');
      await expectProblem(fetch(manifest.replace(job.id, other.id)), 403, 'signature-invalid');
      await expectProblem(fetch(manifest.replace(/\/(\d{10})\./, '/9$1.')), 403, 'signature-invalid');
      expect(rig.server.lines.join()).not.toContain(job.filesUrl!.split('/').at(-2));
    });

    it("reaches nothing outside a job's own files", async () => {
      const { id } = await plainJob();
      for (const name of ['..%2Findex.json', 'packs/0', 'text', '%2Fetc%2Fhostname', 'manifest.mpd%00']) {
        await expectProblem(rig.api.fetch(`/v1/jobs/${id}/files/${name}`), 404, 'file-not-found');
      }
    });

    it('reads files under the roots, and refuses every other place as the job arrives', async () => {
      const [inside, outside] = [path.join(rig.root, 'in.en.srt'), path.join(scratchFolder(), 'out.en.srt')];
      for (const file of [inside, outside]) writeFileSync(file, SRT);
      symlinkSync(outside, path.join(rig.root, 'link.srt'));
      const inputs = [{ source: pathToFileURL(inside).href }];
      expect((await rig.api.run({ inputs })).status).toBe('succeeded');

      const unlisted = `${rig.server.url}/film.srt`;
      const refused = [
        ...[outside, path.join(rig.root, 'link.srt'), 's3://other/film.srt', unlisted].map((source) => ({
          inputs: [{ source }],
        })),
        { inputs, media: outside },
        { inputs, outputs: [{ type: 'dash', attach: outside }] },
        { inputs, destination: path.dirname(outside) },
        { inputs, webhook: { url: unlisted } },
      ];
      for (const job of refused) await expectProblem(rig.api.post(job), 403, 'source-forbidden');
      const upload = await rig.api.upload('a.srt', SRT);
      for (const source of ['upload:../jobs', upload.replace('a.srt', 'b.srt'), `${upload}/../..`]) {
        await expectProblem(rig.api.post({ inputs: [{ source }] }), 400, 'source-not-found');
      }
    });
  });
}
