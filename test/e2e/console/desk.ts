import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import { ApiClient } from '../../support/api-client.js';
import { type Origin, startOrigin } from '../../support/origin.js';
import { launchChromium } from '../../support/players.js';
import { scratchFolder } from '../../support/scratch.js';
import { killAll, startRedis, startServe, startWorker } from '../../support/service.js';
import { KEY } from '../service/rig.js';

/** Only ends a hang, so it leaves room for a busy machine. */
const POLL = { timeout: 60_000, interval: 25 };

/** A service that wants a key, and a browser. */
export class Desk {
  private constructor(
    private readonly browser: Browser,
    readonly api: ApiClient,
    readonly origin: Origin,
  ) {}

  static async open(): Promise<Desk> {
    const [redis, origin] = await Promise.all([startRedis(scratchFolder()), startOrigin()]);
    const settings = {
      REDIS_URL: redis.url,
      CUEPACK_DATA_DIR: scratchFolder(),
      CUEPACK_API_KEYS: KEY,
      CUEPACK_ALLOWED_HOSTS: origin.host,
      // As behind a port-forward: the console must keep to the address that it was opened at.
      CUEPACK_PUBLIC_URL: 'https://cuepack.invalid',
    };
    const [browser, server] = await Promise.all([launchChromium(), startServe(settings), startWorker(settings)]);
    return new Desk(browser, new ApiClient(server.url, KEY), origin);
  }

  /** Runs `use` in a new tab. It fails on an uncaught error, a breach of the page's policy, or a stray request. */
  async visit(path: string, use: (user: User) => Promise<void>, options: VisitOptions = {}): Promise<void> {
    const { keyed = true, ...context } = options;
    const page = await this.browser.newPage({ viewport: { width: 1280, height: 760 }, ...context });
    const faults: string[] = [];
    page.setDefaultTimeout(POLL.timeout);
    page.on('pageerror', (error) => faults.push(String(error)));
    page.on('console', (line) => /Content.Security.Policy/i.test(line.text()) && faults.push(line.text()));
    page.on('request', (request) => {
      const url = request.url();
      const isOwn = url.startsWith(`${this.api.url}/`) || /^(?:blob|data):/.test(url);
      if (!isOwn || url.includes(KEY)) faults.push(`asked for ${url}`);
    });
    try {
      if (keyed) await page.addInitScript(`if (window === top) sessionStorage['cuepack-api-key'] = '${KEY}'`);
      await page.goto(this.api.url + path);
      await use(new User(page));
      expect(faults).toEqual([]);
    } finally {
      await page.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.browser.close(), this.origin.stop(), killAll()]);
  }
}

interface VisitOptions extends BrowserContextOptions {
  /** Whether the key has been entered already. */
  readonly keyed?: boolean;
}

/** What a person at the console can do and see. */
export class User {
  constructor(readonly page: Page) {}

  button(name: string): Locator {
    return this.page.getByRole('button', { name, exact: true });
  }

  async open(tab: string): Promise<void> {
    await this.page.getByRole('tab', { name: tab }).click();
  }

  async drop(files: readonly (readonly [name: string, text: string])[]): Promise<void> {
    const dataTransfer = await this.page.evaluateHandle(`(() => {
      const held = new DataTransfer();
      for (const [name, text] of ${JSON.stringify(files)}) held.items.add(new File([text], name));
      return held;
    })()`);
    await this.page.locator('.drop').dispatchEvent('drop', { dataTransfer });
  }

  async choose(paths: readonly string[]): Promise<void> {
    await this.page.locator('input[type=file]').setInputFiles(paths);
  }

  /** Sends the form, and gives the new job's id. */
  async send(): Promise<string> {
    await this.button('Package').click();
    return this.jobId();
  }

  async jobId(): Promise<string> {
    await this.page.waitForURL(/#\/jobs\//);
    return this.page.url().split('/').at(-1)!;
  }

  /** Waits until the elements that match hold exactly these texts, with runs of white space as one space. */
  async reads(selector: string, texts: unknown): Promise<void> {
    const read = async (): Promise<string[]> =>
      (await this.page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
    await expect.poll(read, POLL).toEqual(texts);
  }

  /** Waits for this text over the picture. */
  sees(text: string): Promise<void> {
    return this.reads('.shaka-text-container', [text]);
  }

  async seek(seconds: number): Promise<void> {
    await this.page.getByLabel('Position').fill(String(seconds));
  }

  /** Presses Tab until `target` has the focus. */
  async tabTo(target: Locator): Promise<void> {
    await target.waitFor();
    for (let presses = 0; (await target.and(this.page.locator(':focus')).count()) === 0; presses++) {
      expect(presses).toBeLessThan(80);
      await this.page.keyboard.press('Tab');
    }
  }
}
