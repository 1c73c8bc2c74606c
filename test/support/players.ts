import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { expect } from 'vitest';
import { findTool } from './needs.js';
import { PLAYERS, type PlayerKind, type PlayerName } from './player-drivers.js';
import { PAGE, setStage, type MenuItem, type Stage } from './player-page.js';
import { serveFolder, type StaticServer } from './static-server.js';

declare const stage: Stage;

/** Only ends a hang, so it leaves room for a busy machine. */
const POLL = { timeout: Number(process.env.CUEPACK_PLAYER_TIMEOUT ?? 20_000), interval: 25 };

/** Nothing but the loopback address can be reached. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--autoplay-policy=no-user-gesture-required',
];

export const launchChromium = (): Promise<Browser> =>
  chromium.launch({ executablePath: findTool('chromium'), args: FLAGS });

/** Runs in the page. A paused Shaka Player sometimes fails to jump the gap before the first frame, text or no text. */
function canPlay(): boolean {
  const { video } = stage;
  const first = video.buffered.length > 0 ? video.buffered.start(0) : 0;
  if (video.seeking && video.currentTime < first) video.currentTime = first + 0.001;
  return video.readyState >= 3;
}

/** Headless Chromium, and a server for one folder of titles. */
export class Cinema {
  private constructor(
    private readonly browser: Browser,
    readonly server: StaticServer,
  ) {}

  static async open(folder: string): Promise<Cinema> {
    writeFileSync(path.join(folder, 'player.html'), PAGE);
    return new Cinema(await launchChromium(), await serveFolder(folder));
  }

  /** Loads a manifest, paused, and runs `watch`. It fails if the player reports an error or asks for a file that is not there. */
  async show(
    player: PlayerName,
    manifest: string,
    watch: (viewer: Viewer) => Promise<void>,
    preferredLanguage?: string,
  ): Promise<void> {
    const page = await this.browser.newPage({ viewport: { width: 640, height: 360 } });
    const absent: string[] = [];
    page.on('response', (response) => response.status() >= 400 && absent.push(response.url()));
    try {
      const { script, start }: PlayerKind = PLAYERS[player];
      await page.goto(this.server.urlOf('player.html'));
      await page.addScriptTag({ path: path.resolve(import.meta.dirname, '../../node_modules', script) });
      await page.evaluate(setStage);
      const given = JSON.stringify([this.server.urlOf(manifest), preferredLanguage]);
      await page.evaluate(`({ ${start.toString()} }).start(...${given}).then((driver) => { stage.driver = driver; })`);
      await page.waitForFunction(canPlay, undefined, { timeout: POLL.timeout, polling: 25 });
      await watch(new Viewer(page));
      expect({ errors: await page.evaluate(() => stage.errors), absent }).toEqual({ errors: [], absent: [] });
    } finally {
      await page.close();
    }
  }

  async close(): Promise<void> {
    await this.browser.close();
    await this.server.stop();
  }
}

/** What a person in front of the player can do and see. Times are the video element's, in seconds. */
export class Viewer {
  private lastSeen = 0;

  constructor(readonly page: Page) {}

  menu(): Promise<MenuItem[]> {
    return this.page.evaluate(() => stage.driver?.menu() ?? []);
  }

  async choose(label: string): Promise<void> {
    await expect.poll(async () => (await this.menu()).map((item) => item.label), POLL).toContain(label);
    const index = (await this.menu()).findIndex((item) => item.label === label);
    await this.page.evaluate((chosen) => stage.driver?.select(chosen), index);
    await expect.poll(() => this.page.evaluate(() => stage.driver?.isReady()), POLL).toBe(true);
  }

  /**
   * Seeks, and waits for the picture at `time` with exactly `text` over it. Look at a cue before looking at a gap.
   * The seek is repeated, since a paused dash.js hands the browser only the cues that it had at the last one. It can also
   * miss the end of a cue that came late, so text that lingers is left once more, from where it was seen.
   */
  async sees(time: number, text: string): Promise<void> {
    const look = (): Promise<object> =>
      this.page.evaluate(
        async ([to, wanted, from]) => {
          const { video, errors } = stage;
          const isSettled = (): boolean => !video.seeking && video.readyState >= 2;
          if (
            isSettled() &&
            Math.abs(video.currentTime - to) < 0.01 &&
            stage.text() !== wanted &&
            stage.text() !== ''
          ) {
            video.currentTime = from;
            await new Promise((resolve) => setTimeout(resolve, 200));
          }
          if (isSettled() || Math.abs(video.currentTime - to) > 0.01) video.currentTime = to;
          for (let tries = 0; tries < 20; tries++) {
            await new Promise((resolve) => setTimeout(resolve, 15));
            if (isSettled() && stage.text() === wanted) break;
          }
          return { time: video.currentTime, settled: isSettled(), text: stage.text(), errors };
        },
        [time, text, this.lastSeen] as const,
      );
    await expect.poll(look, POLL).toEqual({ time: expect.closeTo(time, 2) as number, settled: true, text, errors: [] });
    this.lastSeen = time;
  }

  /** Plays until `time` or the end, and gives each text that was on screen before `time`, in order. */
  async playsTo(time: number): Promise<{ texts: string[]; endedAt: number | undefined }> {
    return this.page.evaluate(
      async ({ until, timeout }) => {
        const { video } = stage;
        const texts: string[] = [];
        const deadline = Date.now() + timeout;
        const endedAt = (): number | undefined => (video.ended ? video.currentTime : stage.endedAt);
        void video.play().catch(() => undefined);
        while (video.currentTime < until && endedAt() === undefined) {
          if (Date.now() > deadline) throw new Error(`playback is stuck at ${video.currentTime} s`);
          const text = stage.text();
          if (text !== texts.at(-1) && video.currentTime < until) texts.push(text);
          await new Promise((resolve) => setTimeout(resolve, 10));
        }
        video.pause();
        return { texts, endedAt: endedAt() };
      },
      { until: time, timeout: POLL.timeout },
    );
  }

  /** When the player shows the programme's first marked frame, to 7 ms. It must be within 0.2 s of `near`. */
  async findsMark(near: number): Promise<number> {
    const isMarkedAt = (time: number): Promise<boolean> =>
      this.page.evaluate(
        async ({ to, timeout }) => {
          const { video } = stage;
          const deadline = Date.now() + timeout;
          let shown = -1;
          const watch = (): unknown =>
            video.requestVideoFrameCallback((_, { mediaTime }) => [(shown = mediaTime), watch()]);
          watch();
          video.currentTime = to;
          while (video.seeking || Math.abs(shown - to) > 0.05) {
            if (Date.now() > deadline) throw new Error(`the picture at ${to} s is not shown`);
            await new Promise((resolve) => setTimeout(resolve, 5));
          }
          return stage.isMarked();
        },
        { to: time, timeout: POLL.timeout },
      );
    let [before, after] = [near - 0.2, near + 0.2];
    for (let step = 0; step < 5; step++) {
      const middle = (before + after) / 2;
      if (await isMarkedAt(middle)) after = middle;
      else before = middle;
    }
    expect(Math.abs((before + after) / 2 - near)).toBeLessThan(0.19);
    return (before + after) / 2;
  }

  /** Keeps a picture for people to look at, if CUEPACK_SCREENSHOTS names a folder. */
  async keepScreenshot(name: string): Promise<void> {
    const folder = process.env.CUEPACK_SCREENSHOTS;
    if (folder) await this.page.screenshot({ path: path.join(folder, `${name}.png`) });
  }
}
