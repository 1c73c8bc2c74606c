import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeNeeding } from '../support/needs.js';
import { Desk } from './console/desk.js';
import { pictureSuite, playingSuite } from './console/playing-suite.js';
import { sendingSuite } from './console/sending-suite.js';

describeNeeding(['chromium', 'redis-server', 'ffmpeg', 'curl', 'unzip'], 'the console', () => {
  let desk: Desk;
  beforeAll(async () => {
    desk = await Desk.open();
  });
  afterAll(() => desk.close());

  pictureSuite(() => desk);
  sendingSuite(() => desk);
  playingSuite(() => desk);

  it.each([
    ['/', 'New job'],
    ['/docs', 'Queue a job, as JSON or together with its files'],
  ])('serves %s under a policy that allows no other host', async (path, text) => {
    const policy = (await fetch(desk.api.url + path)).headers.get('content-security-policy') ?? '';
    const allowed = policy.split(';').flatMap((directive) => directive.trim().split(' ').slice(1));
    expect(policy).toMatch(/^default-src 'self';/);
    expect(allowed.filter((source) => !/^(?:'self'|'none'|'unsafe-inline'|data:|blob:)$/.test(source))).toEqual([]);
    await desk.visit(path, ({ page }) => page.getByText(text).first().waitFor());
  });

  it("ships the player's licence beside it", async () => {
    const licence = await fetch(`${desk.api.url}/console/player/shaka-player.LICENSE.txt`);
    expect(await licence.text()).toContain('Apache License');
  });
});
