import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readText } from '../../src/index.js';
import { CLI, cuepack } from '../support/cli.js';
import { example, fileWith, packaged, srt } from '../support/jobs.js';
import { openRelay, type Relay } from '../support/relay.js';
import { foreignSdp, impaired, packet, sent, TEXT_SDP } from '../support/rtp.js';
import { scratchFolder } from '../support/scratch.js';
import { cue, hex } from '../support/tracks.js';

const until = <T>(check: () => T): Promise<T> => vi.waitFor(check, { timeout: 100_000, interval: 10 });
const FAST = ['--delay', '0', '--speed', '1000'];
const isBye = (datagram: Buffer): boolean => datagram.at(-7) === 203;

interface Result {
  readonly tracks: {
    rtp: { ended: string; packets: Record<string, number>; gaps: { start: number; end: number }[] };
  }[];
  readonly warnings: { code: string }[];
}

function started(args: readonly string[]) {
  const child = spawn(process.execPath, [CLI, 'rtp', ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (chunk: Buffer) => (stderr += chunk.toString()));
  const ended = Promise.all([text(child.stdout), once(child, 'close')]);
  return { child, said: () => stderr, done: ended.then(([stdout]) => ({ status: child.exitCode, stdout, stderr })) };
}

/** A receiver that is listening, on ports of its own choice. */
async function receiving(sdp: string, name: string, ...flags: string[]) {
  const output = path.join(scratchFolder(), name);
  const listen = ['--listen', '127.0.0.1:0', '--timeout', '0'];
  const { child, said, done } = started(['receive', '--sdp', sdp, '-o', output, '--json', ...listen, ...flags]);
  const port = await until(() => Number(/Listening on 127\.0\.0\.1:(\d+)\n/.exec(said())![1]));
  const result = async (): Promise<Result> => {
    const { status, stdout, stderr } = await done;
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout) as Result;
  };
  return { child, port, output, done, result };
}

/** Runs the sender to its end, into a relay. */
async function sending(inputs: readonly string[], ...flags: string[]): Promise<{ relay: Relay; sdp: string }> {
  const relay = await openRelay();
  const sdp = path.join(scratchFolder(), 'session.sdp');
  const ran = await cuepack(['rtp', 'send', ...inputs, '--to', relay.address, '--sdp', sdp, ...FAST, ...flags]);
  expect(ran.status, ran.stderr).toBe(0);
  await until(() => expect(relay.rtp).toHaveLength(relay.rtcp.find(isBye)!.readUInt32BE(20)));
  return { relay, sdp };
}

async function relayed({ relay, sdp }: { relay: Relay; sdp: string }, loss: number, name: string) {
  const receiver = await receiving(sdp, name);
  await relay.forward(impaired(relay.rtp, loss, 4396), receiver.port);
  await relay.forward(relay.rtcp, receiver.port + 1);
  return receiver;
}

const blocks = (file: string): string[] =>
  readFileSync(file, 'utf8')
    .trimEnd()
    .split(/\n*^\d+\n/m)
    .slice(1);

/** Times, and each picture's bytes and place. */
const pictures = async (file: string) =>
  (await readText(file)).cues.map(({ start, end, images }) => [
    start,
    end,
    images!.map(({ data, area }) => [hex(data), area]),
  ]);

it('sends with the payload type, the clock and the refresh that it is given', async () => {
  const film = fileWith('film.en.srt', srt([0, 1200, 'Lasting'], [1200, 1201, 'Next']));
  // At this speed, a second is 1,000 s of the programme.
  const { relay, sdp } = await sending([film], '--payload-type', '101', '--clock', '8000', '--refresh', '1');
  expect(readFileSync(sdp, 'utf8')).toContain('a=rtpmap:101 3gpp-tt/8000');
  expect(new Set(relay.rtp.map((datagram) => datagram[1]! & 0x7f))).toEqual(new Set([101]));
  const origin = relay.rtp[0]!.readUInt32BE(4);
  const ticksOf = (words: string): number[] =>
    relay.rtp.filter((datagram) => datagram.includes(words)).map((each) => (each.readUInt32BE(4) - origin) >>> 0);
  expect([ticksOf('Lasting'), ticksOf('Next')]).toEqual([[0, 0], [9_600_000]]);
});

describe('through a relay that doubles and reorders', () => {
  const lines = Array.from({ length: 100 }, (_, at) => {
    const words = at % 20 === 0 ? `<i>${'größer, '.repeat(20)}語</i> ${at}` : `Zeile ${at}`;
    return [2 * at + 1, 2 * at + 2.5, words] as const;
  });
  const film = fileWith('film.de.srt', srt(...lines));

  it('cues come back exactly', async () => {
    const session = await sending([film], '--mtu', '120', '--payload', 'mpeg4-generic', '--descriptions', 'in-band');
    expect(Math.max(...session.relay.rtp.map(({ length }) => length))).toBe(120);
    const { result, output } = await relayed(session, 0, 'back.srt');
    const { tracks, warnings } = await result();
    expect(blocks(output)).toEqual(blocks(film));
    expect([tracks, warnings]).toMatchObject([
      [{ language: 'de', rtp: { ended: 'bye', packets: { lost: 0 }, gaps: [] } }],
      [],
    ]);
    expect(tracks[0]!.rtp.packets.duplicates).toBeGreaterThan(0);
    expect(tracks[0]!.rtp.packets.reordered).toBeGreaterThan(0);
  });

  it('and drops a tenth, 99% of cues that are sent three times come back, and none is wrong', async () => {
    const session = await sending([film], '--mtu', '120', '--repeat', '3');
    const { result, output } = await relayed(session, 0.1, 'back.srt');
    const { tracks, warnings } = await result();
    expect(blocks(output).length).toBeGreaterThanOrEqual(99);
    expect(blocks(film)).toEqual(expect.arrayContaining(blocks(output)));
    const dropped = session.relay.rtp.length - new Set(impaired(session.relay.rtp, 0.1, 4396)).size;
    expect(dropped).toBeGreaterThan(20);
    expect([tracks[0]!.rtp.packets.lost, warnings[0]?.code]).toEqual([dropped, 'rtp-packets-lost']);
  });

  it('each content id of a session gets its own file', async () => {
    const logo = { contentId: 5, items: [{ start: 0, end: 7, file: 'logo.gif' }] };
    const inputs = [example('graphics/pictures.json'), fileWith('logo.json', JSON.stringify(logo))];
    writeFileSync(inputs[1]!.replace('.json', '.gif'), readFileSync(example('graphics/flag.gif')));
    const { result, output } = await relayed(await sending(inputs), 0, 'back-{track}.3gp');
    expect((await result()).tracks).toMatchObject([{ rtp: { contentId: 0 } }, { rtp: { contentId: 5 } }]);
    for (const [at, input] of inputs.entries()) {
      expect(await pictures(output.replace('{track}', String(at + 1)))).toEqual(await pictures(input));
    }
  });

  it('scenes that the output cannot hold are kept beside it', async () => {
    const scenes = example('graphics/scenes.json');
    const { done, output } = await relayed(await sending([scenes], '--mtu', '200'), 0, 'back.srt');
    expect(await done).toMatchObject({ status: 1, stdout: expect.stringContaining('back.srt.3gp') as unknown });
    expect(await pictures(`${output}.3gp`)).toEqual(await pictures(scenes));
  });
});

describe('rtp send', () => {
  it('reaches a receiver directly, and takes no less than the programme at its speed', async () => {
    const film = fileWith('film.en.srt', srt([1, 2, 'One'], [8, 10, 'Two']));
    const { out } = await packaged({ inputs: [{ source: film }], outputs: [{ type: 'rtp' }] });
    const { port, result, output } = await receiving(path.join(out, 'stream.sdp'), 'back.srt');
    const args = ['send', film, '--to', `127.0.0.1:${port}`, '--sdp', '-', '--speed', '20', '--delay', '0'];
    const begun = performance.now();
    const { stdout } = await started(args).done;
    expect(performance.now() - begun).toBeGreaterThan(500);
    expect(stdout).toContain(`m=video ${port} RTP/AVP 96\r\n`);
    expect((await result()).warnings).toEqual([]);
    expect(blocks(output)).toEqual(blocks(film));
  });

  it('has written the SDP by its first packet, holds back later cues, and says goodbye on Ctrl-C', async () => {
    const relay = await openRelay();
    const film = fileWith('film.en.srt', srt([0, 3000, 'Now'], [3600, 3601, 'Later']));
    const sdp = path.join(scratchFolder(), 'film.sdp');
    const { child, done } = started(['send', film, '--to', relay.address, '--sdp', sdp, '--delay', '0', '--json']);
    await until(() => expect(relay.rtp[0]?.includes('Now')).toBe(true));
    expect(readFileSync(sdp, 'utf8')).toContain('3gpp-tt/1000');
    child.kill('SIGINT');
    expect(JSON.parse((await done).stdout)).toMatchObject({ complete: false });
    await until(() => expect(relay.rtcp.some(isBye)).toBe(true));
    expect(relay.rtp.some((each) => each.includes('Later'))).toBe(false);
  });

  it('refuses a sample that 15 fragments cannot hold before it writes or sends anything', async () => {
    const relay = await openRelay();
    const film = fileWith('film.en.srt', srt([0, 1, 'Short'], [5, 6, 'long '.repeat(300)]));
    const sdp = path.join(scratchFolder(), 'film.sdp');
    const { status, stderr } = await cuepack([
      'rtp',
      'send',
      film,
      '--to',
      relay.address,
      '--sdp',
      sdp,
      '--mtu',
      '100',
    ]);
    expect(stderr).toMatch(/film\.en\.srt.*00:00:05\.000.*\[ttu-sample-too-large\]/);
    expect([status, existsSync(sdp), relay.rtp, relay.rtcp]).toEqual([1, false, [], []]);
  });

  it('names a bad flag', async () => {
    const { address } = await openRelay();
    const { status, stderr } = await cuepack(['rtp', 'send', 'a.srt', '--to', address, '--sdp', '-', '--mtu', '20']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('--mtu')]);
  });
});

describe('rtp receive', () => {
  it('writes what came to a late joiner on Ctrl-C, and says what did not', async () => {
    const { sdp, rtp } = await sent([0, 1, 2, 3].map((at) => cue(2 * at, 2 * at + 2, `Cue ${at}`)));
    const { child, port, result, output } = await receiving(fileWith('a.sdp', sdp), 'back.srt');
    await (await openRelay()).forward([Buffer.from('noise'), ...rtp.slice(1, 3)], port);
    child.kill('SIGINT');
    const gaps = [
      { start: 0, end: 2 },
      { start: 6, end: 8 },
    ];
    expect((await result()).tracks[0]!.rtp).toMatchObject({ ended: 'interrupt', packets: { malformed: 1 }, gaps });
    expect(blocks(output)).toEqual(['00:00:02,000 --> 00:00:04,000\nCue 1', '00:00:04,000 --> 00:00:06,000\nCue 2']);
  });

  it('writes what came when its terminal goes away', async () => {
    const { child, port, result, output } = await receiving(fileWith('a.sdp', TEXT_SDP), 'back.srt');
    await (await openRelay()).forward([packet(1, 1, '01 000a 81 0003e8 0002 4869')], port);
    child.stderr.destroy();
    child.kill('SIGHUP');
    expect((await result()).tracks[0]!.rtp.ended).toBe('interrupt');
    expect(blocks(output)).toEqual(['00:00:00,000 --> 00:00:01,000\nHi']);
  });

  it('writes what came before a time-out', async () => {
    const relay = await openRelay();
    const { port, result, output } = await receiving(fileWith('a.sdp', TEXT_SDP), 'back.vtt', '--timeout', '2');
    await relay.forward([packet(1, 1, '01 000a 81 0003e8 0002 4869')], port);
    expect((await result()).tracks[0]!.rtp.ended).toBe('timeout');
    expect(readFileSync(output, 'utf8')).toMatch(/^WEBVTT\n[^]*00:00:00\.000 --> 00:00:01\.000.*\nHi\n/);
  });

  it('records without RTCP where that port is in use, and says so', async () => {
    const relay = await openRelay();
    const taken = Number(relay.address.split(':')[1]);
    const free = createSocket('udp4');
    await once(free.bind(0, '127.0.0.1'), 'listening');
    const { port } = free.address();
    await once(free.close(), 'close');
    const sdp = fileWith('a.sdp', `${TEXT_SDP.replace('5004', String(port))}a=rtcp:${taken}\r\n`);
    const output = path.join(scratchFolder(), 'back.srt');
    const { child, said, done } = started(['receive', '--sdp', sdp, '-o', output, '--timeout', '0']);
    await until(() => expect(said()).toContain('Listening'));
    await relay.forward([packet(1, 1, '01 000a 81 0003e8 0002 4869')], port);
    child.kill('SIGINT');
    const { status, stderr } = await done;
    expect([status, stderr]).toEqual([0, expect.stringMatching(`${taken}.*\\[rtcp-unavailable\\]`)]);
    expect(blocks(output)).toEqual(['00:00:00,000 --> 00:00:01,000\nHi']);
  });

  it('fails, and writes nothing, if nothing came', async () => {
    const { done, output } = await receiving(fileWith('a.sdp', TEXT_SDP), 'back.vtt', '--timeout', '0.05');
    expect(await done).toMatchObject({ status: 1, stdout: expect.stringContaining('rtp-nothing-received') as unknown });
    expect(existsSync(output)).toBe(false);
  });

  it.each([
    [
      "the early draft's SDP",
      foreignSdp('3gpp-tt', 'brand=3gp5; spldesc=in'),
      'back.srt',
      /a\.sdp:8: .*draft-rey-avt-3gpp-timed-text/,
    ],
    ['an output that cannot be written', TEXT_SDP, 'a.sdp/back.srt', /a\.sdp/],
  ])('refuses %s before it listens', async (_, contents, name, message) => {
    const sdp = fileWith('a.sdp', contents);
    const output = path.join(path.dirname(sdp), name);
    const { status, stderr } = await cuepack(['rtp', 'receive', '--sdp', sdp, '-o', output, '--listen', '127.0.0.1:0']);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).not.toContain('Listening');
  });
});
