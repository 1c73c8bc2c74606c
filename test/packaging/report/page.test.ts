import { statSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { Job } from '../../../src/index.js';
import { fileWith, packaged, srt } from '../../support/jobs.js';
import { describeNeeding } from '../../support/needs.js';
import { launchChromium } from '../../support/players.js';

const MARKUP = '<img src=x> & "more"';

//  segments  |0-------|4-------|8-------|12
//  cues        [1..2)    [5..6) of 9,000 bytes     and a reversed one
const FAILING = srt([1, 2, 'Fine'], [5, 6, `${MARKUP} ${'word '.repeat(1800)}`], [11, 10, 'Reversed']);

describeNeeding(['chromium'], 'report.html', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  async function open(job: Job): Promise<{ page: Page; file: string }> {
    const file = path.join((await packaged(job)).out, 'report.html');
    const page = await browser.newPage();
    const requests: string[] = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    expect(requests).toEqual([pathToFileURL(file).href]);
    return { page, file };
  }

  const cells = (page: Page, heading: string): Promise<string[]> =>
    page.locator(`h3:has-text("${heading}") + div td`).allTextContents();

  it('puts the verdict first, and shows each violation with its cue and a remedy', async () => {
    const source = fileWith('<b>&.en.srt', FAILING);
    const { page } = await open({ inputs: [{ source, label: MARKUP }], duration: 12 });
    expect(await page.locator('h1').textContent()).toBe('Fail: the decoder cannot keep up in 1 segment');
    const strip = await page.locator('.strip rect').all();
    expect(await Promise.all(strip.map((cell) => cell.getAttribute('class')))).toEqual(['pass', 'fail', 'pass']);
    expect((await cells(page, 'Decoder violations')).slice(0, 4)).toEqual([
      '2',
      '00:00:05.000',
      expect.stringContaining(MARKUP),
      expect.stringMatching(/does not fit the 8,192-byte sample buffer; shorten it or use --htd repair/),
    ]);
    expect(await page.locator('#warnings summary code').allTextContents()).toContain('cue-reversed');
    expect(await page.locator('h2 bdi').textContent()).toBe(`${MARKUP} (en)`);
    expect(await page.locator('img, b').count()).toBe(0);
  });

  it('draws a bar above the limit only where the buffer is overfull', async () => {
    const { page } = await open({ inputs: [{ source: fileWith('film.en.srt', FAILING) }], duration: 12 });
    const limit = (await page.locator('.limit').first().boundingBox())!;
    const bars = await Promise.all((await page.locator('.plot:not(.low) rect').all()).map((bar) => bar.boundingBox()));
    expect(bars.map((bar) => bar!.y < limit.y + limit.height)).toEqual([false, true, false]);
  });

  it('names the cue of a screen that takes too long to paint, and counts its segment as failed', async () => {
    const source = fileWith('film.en.srt', srt([1, 1.02, 'Before'], [1.02, 3, 'Too soon'], [5, 6, 'Fine']));
    const { page } = await open({ inputs: [{ source }], outputs: [{ type: 'dash', codecs: ['stpp'] }] });
    expect((await cells(page, 'Render model violations')).slice(0, 3)).toEqual(['1', '00:00:01.020', 'Too soon']);
    expect(await page.locator('dd').first().textContent()).toBe('1 of 2');
  });

  it('counts the warnings that are not listed too, and fits a telephone', async () => {
    const instants = Array.from({ length: 1200 }, (_, at) => [20 + at, 20 + at, 'Gone'] as const);
    const source = fileWith('film.en.srt', srt([5, 6, 'word '.repeat(1800)], ...instants));
    const { page } = await open({ inputs: [{ source }] });
    expect(await page.locator('header a').textContent()).toBe('1,201 warnings');
    expect(await page.locator('#warnings .badge').allTextContents()).toEqual(['1,200', '1']);
    await page.setViewportSize({ width: 360, height: 700 });
    const remedy = (await page.getByText('does not fit').boundingBox())!;
    expect(remedy.x + remedy.width).toBeLessThan(360);
  });

  it('lists repairs', async () => {
    const { page } = await open({ inputs: [{ source: fileWith('film.en.srt', FAILING) }], htd: 'repair' });
    expect(await page.locator('h1').textContent()).toBe('Pass: the decoder keeps up in every segment');
    expect(await cells(page, 'Repairs')).toContainEqual(expect.stringMatching(/^split into \d/));
  });

  it('stays small for 20 hours, and still shows the one failing segment', async () => {
    const source = fileWith('film.en.srt', FAILING);
    const outputs: Job['outputs'] = [{ type: 'dash', layout: 'sidecar' }];
    const { page, file } = await open({ inputs: [{ source }], duration: 72_000, outputs });
    expect(statSync(file).size).toBeLessThan(200_000);
    expect(await page.locator('.strip rect.fail').count()).toBe(1);
  });
});
