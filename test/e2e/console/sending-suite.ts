import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import type { Report } from '../../../src/packaging/report/report.js';
import type { JobView } from '../../../src/queue/job-view.js';
import { jobForm } from '../../support/api-client.js';
import { scratchFolder } from '../../support/scratch.js';
import { KEY, OVERSIZED_SRT, SRT } from '../service/rig.js';
import type { Desk } from './desk.js';

/** A job's request, less the ids of its uploads. */
const requestOf = ({ request }: JobView): string => JSON.stringify(request).replace(/upload:[\w-]+/g, 'upload:');

export function sendingSuite(desk: () => Desk): void {
  it('takes a key, files and a job from the keyboard alone', () =>
    desk().visit(
      '/',
      async (user) => {
        const { page } = user;
        const type = async (text: string): Promise<void> => {
          await page.keyboard.type(text);
          await page.keyboard.press('Enter');
        };
        await user.reads('dialog h2', ['This service needs a key']);
        await type('wrong');
        await user.reads('dialog [role=alert]', ['The service refused that key.']);
        await type(KEY);

        // The browser is told to hand over its dialogue a moment after this call, so it comes well before the key.
        const chooser = page.waitForEvent('filechooser');
        await user.tabTo(user.button('Choose files'));
        await page.keyboard.press('Enter');
        await (await chooser).setFiles({ name: 'keys.srt', mimeType: 'text/plain', buffer: Buffer.from(SRT) });
        await user.tabTo(page.getByLabel('Language', { exact: true }));
        await type('de-CH');
        expect((await desk().api.job(await user.jobId())).request.inputs).toMatchObject([{ language: 'de-CH' }]);

        await user.reads('.cues span', ['Guten Tag', 'Grüße']);
        await user.tabTo(user.button('Next cue'));
        await page.keyboard.press('Enter');
        await user.sees('Guten Tag');
        await user.tabTo(page.getByLabel('Position'));
        await page.keyboard.press('ArrowRight');
        await user.sees('Grüße');
        await user.tabTo(page.getByRole('tab', { name: 'Play' }));
        await page.keyboard.press('End');
        await user.reads('[role=tab][aria-selected=true]:focus', ['curl']);
      },
      { keyed: false },
    ));

  it('copies a curl command that sends the same job, whatever the names hold', () =>
    desk().visit(
      '/',
      async (user) => {
        const { page } = user;
        const folder = scratchFolder();
        const names = ['-', `it's "$(touch x)" \`touch y\`;type=a,b!.de.srt`, 'Grüße *.fr.srt'];
        for (const name of names) writeFileSync(path.join(folder, name), SRT);
        await user.drop(names.map((name) => [name, SRT]));
        const label = `@x'; touch z; echo "$HOME" \\n;type=a`;
        await page.getByLabel('Label').nth(1).fill(label);
        await page.getByRole('checkbox', { name: /^Transport stream/ }).check();
        await page.getByLabel('Carriage').selectOption('direct');
        await page.getByLabel('Segment duration').fill('2.5');
        await user.button('Copy: The same with curl').click();
        await user.reads('.command [role=status]', ['Copied']);
        const command = await page.evaluate<string>('navigator.clipboard.readText()');
        expect(command).not.toContain(KEY);

        const env = { PATH: process.env.PATH, CUEPACK_API_KEY: KEY };
        const run = (line: string): string => execFileSync('sh', ['-c', line], { cwd: folder, env, encoding: 'utf8' });
        const byCurl = await desk().api.ended((JSON.parse(run(command)) as JobView).id);
        const byConsole = await desk().api.ended(await user.send());
        expect(readdirSync(folder).sort()).toEqual(names.toSorted());
        expect(requestOf(byCurl)).toBe(requestOf(byConsole));
        expect(byCurl.request).toMatchObject({ segmentDuration: 2.5, outputs: [{}, { carriage: 'direct' }] });
        const { tracks } = await desk().api.get<Report>(`/v1/jobs/${byCurl.id}/report`);
        expect(tracks.map((track) => [track.input, track.label])).toEqual(
          names.map((name, index) => [name, index === 1 ? label : undefined]),
        );

        // A job that another client sent has commands too.
        await page.goto(`${desk().api.url}/#/jobs/${byCurl.id}`);
        await page.getByText(byCurl.id).waitFor();
        await user.open('curl');
        const [again = '', archive = ''] = await page.locator('pre').allTextContents();
        expect((JSON.parse(run(again)) as JobView).request).toEqual(byCurl.request);
        run(archive);
        expect(run(`unzip -Z1 cuepack-${byCurl.id}.zip`)).toContain('stream.ts\n');
      },
      { permissions: ['clipboard-read', 'clipboard-write'] },
    ));

  it('follows a job that runs, and cancels one from its page and one from the list', () =>
    desk().visit('/', async (user) => {
      const { api, origin } = desk();
      const send = async (name: string) => {
        const gate = origin.gate(name, SRT);
        await user.page.getByRole('link', { name: 'New job' }).click();
        await user.page.getByLabel('Location of a file').fill(gate.url);
        await user.page.keyboard.press('Enter');
        const id = await user.send();
        await user.reads('main .badge', ['Running 0%']);
        return { id, gate };
      };
      const first = await send('first.de.srt');
      await user.page.getByRole('progressbar', { name: 'Progress' }).waitFor();
      first.gate.open();
      await user.reads('main .badge', ['Succeeded', 'HTD pass']);

      for (const cancel of ['Cancel job', 'Cancel held.de.srt']) {
        const { id } = await send('held.de.srt');
        await user.button(cancel).click();
        await user.reads('main .badge', ['Canceled']);
        expect(await api.job(id)).toMatchObject({ status: 'canceled', request: { inputs: { length: 1 } } });
      }
      await user.page.getByLabel('Show jobs by status').selectOption('canceled');
      await user.reads('nav bdi', ['held.de.srt', 'held.de.srt']);

      const id = await user.jobId();
      user.page.once('dialog', (dialog) => void dialog.accept());
      await user.button('Delete').click();
      await user.reads('nav bdi', ['held.de.srt']);
      expect((await api.fetch(`/v1/jobs/${id}`)).status).toBe(404);
    }));

  it('names the cause, the file and the line of a fault, and lets the job be corrected', () =>
    desk().visit('/', async (user) => {
      const broken =
        '<tt xmlns="http://www.w3.org/ns/ttml">\n<body>\n<div><p begin="1s" end="2s">A</div>\n</body></tt>';
      await user.drop([
        ['good.de.srt', SRT],
        ['broken.en.ttml', broken],
      ]);
      await user.page.getByLabel('Language').last().fill('not a tag');
      await user.button('Package').click();
      await user.reads('main .fault p', [
        'The job was not accepted job-invalid',
        expect.stringMatching(/^broken\.en\.ttml, language: must be a BCP 47/),
      ]);
      await user.page.getByLabel('Language').last().fill('');
      const { error } = await desk().api.ended(await user.send());
      await user.reads('main .fault p', ['The job failed xml-invalid', 'broken.en.ttml, line 3', error?.message]);

      await user.button('Use files again').click();
      await user.button('Remove broken.en.ttml').click();
      await user.send();
      await user.reads('main h1, main .badge', ['good.de.srt', 'Succeeded', 'HTD pass']);
    }));

  it('shows the report of a job that failed a strict check', async () => {
    const { id } = await desk().api.run(jobForm([['long.en.srt', OVERSIZED_SRT]], { htd: 'strict' }));
    await desk().visit(`/#/jobs/${id}`, async (user) => {
      await user.reads('main .badge.failed', ['Failed', expect.stringMatching(/^HTD fail: \d violations?$/)]);
      const verdict = user.page.frameLocator('iframe[title=Report]').locator('h1');
      expect(await verdict.textContent()).toMatch(/^Fail: the decoder cannot keep up/);
    });
  });
}
