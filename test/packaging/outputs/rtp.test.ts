import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { ZipFile } from 'yazl';
import { ByteWriter } from '../../../src/bytes/writer.js';
import { writeCaptureHeader, writeCaptureRecord } from '../../../src/containers/rtp/capture/write-capture.js';
import { checkText, readText, type Job } from '../../../src/index.js';
import { cuepack } from '../../support/cli.js';
import { filesIn, fileWith, packaged, srt } from '../../support/jobs.js';
import { describeNeeding } from '../../support/needs.js';
import { packet, TEXT_SDP } from '../../support/rtp.js';
import { fromHex, hex } from '../../support/tracks.js';

const LINES = [
  [1, 2, 'One'],
  [4, 6, `Two ${'é'.repeat(60)}`],
  [7, 12, 'Three'],
] as const;
const film = fileWith('film.en.srt', srt(...LINES));

async function captured(output: object = {}, sources = [film]) {
  const job = { inputs: sources.map((source) => ({ source })), outputs: [{ type: 'rtp', ...output }] };
  const { report, out } = await packaged(job as Job);
  return { report, out, sdp: path.join(out, 'stream.sdp'), pcap: path.join(out, 'stream.pcap') };
}

async function read(input: Parameters<typeof readText>[0]) {
  const { cues, warnings } = await readText(input);
  return [cues.map(({ start, end, text }) => [start, end, text]), warnings.map(({ code }) => code)];
}

/** Another sender's packets, beside their SDP. */
function foreignCapture(packets: readonly Uint8Array[]): string {
  const out = new ByteWriter();
  writeCaptureHeader(out);
  for (const data of packets) writeCaptureRecord(out, { host: '127.0.0.1', port: 5004, data }, 0);
  const file = fileWith('other.pcap', out.finish());
  writeFileSync(file.replace('.pcap', '.sdp'), TEXT_SDP);
  return file;
}

describe('an rtp output', () => {
  it('is an SDP and a capture, the same on every run', async () => {
    const [first, second] = [await captured(), await captured()];
    expect(filesIn(first.out)).toEqual(['report.html', 'report.json', 'stream.pcap', 'stream.sdp']);
    expect(first.report.outputs).toMatchObject([
      {
        type: 'rtp',
        path: 'stream.sdp',
        capture: 'stream.pcap',
        sessions: [{ port: 5004, payload: '3gpp-tt', packets: 4 }],
      },
    ]);
    expect(readFileSync(first.pcap)).toEqual(readFileSync(second.pcap));
  });

  it('is refused whole if a sample cannot be sent', async () => {
    const long = fileWith('long.en.srt', srt([1, 9, 'word '.repeat(100)]));
    await expect(captured({ mtu: 48 }, [film, long])).rejects.toMatchObject({
      code: 'ttu-sample-too-large',
      input: 'long.en.srt',
    });
  });
});

describe('a capture with its SDP', () => {
  it('is read by either name, from a zip, or with the SDP named in the job', async () => {
    const { sdp, pcap } = await captured({ mtu: 100, repeat: 2 });
    const zip = new ZipFile();
    zip.addFile(sdp, 'day 1/a b.sdp');
    zip.addFile(pcap, 'day 1/a b.pcap');
    zip.end();
    const apart = fileWith('a 100%.pcap', readFileSync(pcap));
    await expect(readText(apart)).rejects.toMatchObject({ code: 'rtp-companion-missing' });
    for (const input of [sdp, pcap, fileWith('a.zip', await buffer(zip.outputStream)), { source: apart, sdp }]) {
      expect(await read(input)).toEqual([LINES, []]);
    }
    copyFileSync(sdp, apart.replace('.pcap', '.sdp'));
    expect(await read(apart)).toEqual([LINES, []]);
    const portless = fileWith('a.sdp', readFileSync(sdp, 'utf8').replace('5004', '0'));
    await expect(readText({ source: pcap, sdp: portless })).rejects.toThrow(/port 0/);
  });

  it('has a track for each session, which a job can package', async () => {
    const german = fileWith('film.de.srt', srt([1, 2, 'Eins']));
    const { pcap } = await captured({}, [film, german]);
    await expect(readText(pcap)).rejects.toThrow(
      '1 (3gpp-tt, port 5004, en, subtitle); 2 (3gpp-tt, port 5006, de, subtitle)',
    );
    const { report } = await packaged({ inputs: [1, 2].map((select) => ({ source: pcap, select })) });
    expect(report.tracks).toMatchObject([
      { language: 'en', cues: 3 },
      { language: 'de', cues: 1 },
    ]);
    const { stdout } = await cuepack(['inspect', pcap, '--select', '1', '--json']);
    expect(JSON.parse(stdout)).toMatchObject({
      sessions: [
        {
          address: '127.0.0.1:5004',
          saidBye: true,
          packets: { lost: 0 },
          tracks: [{ select: '1', cues: [{}, {}, {}] }],
        },
      ],
    });
  });

  it('that is cut short gives what it holds, and fails a check', async () => {
    const { pcap } = await captured();
    expect(await checkText(pcap)).toMatchObject({ pass: true, findings: [] });
    truncateSync(pcap, readFileSync(pcap).indexOf('Three'));
    expect(await read(pcap)).toEqual([LINES.slice(0, 2), ['capture-damaged', 'rtp-stretch-lost']]);
    expect(await checkText(pcap)).toMatchObject({
      pass: false,
      findings: [{ code: 'capture-damaged' }, { code: 'rtp-stretch-lost' }],
    });
  });

  describe('of another sender', () => {
    const text = (at: number) => packet(at, at * 1000, '01 0009 81 0003e8 0001 41');
    const report = (packets: number) => fromHex(`80c80006 00000007 ${'00'.repeat(12)} 0000000${packets} 00000000`);

    it.each([
      ['passes whole', [text(0), text(1), report(2)], true],
      ['fails without its last packet', [text(0), text(1), report(3)], false],
      ['passes when joined late', [text(5), report(6), text(6), report(7)], true],
      ['fails when joined late, without its last packet', [text(5), report(6), text(6), report(8)], false],
    ])('%s', async (_, packets, sound) => {
      const { pass, findings } = await checkText(foreignCapture(packets));
      expect([pass, findings.some(({ code }) => code === 'rtp-stretch-lost')]).toEqual([sound, !sound]);
    });
  });

  it.each([
    ['rtp-marker-wrong', [packet(0, 0, '01 0009 81 0003e8 0001 41', { marker: false })]],
    ['rtp-sample-untimed', [packet(0, 0, '01 0008 81 000000 0000  01 0009 81 0003e8 0001 41')]],
    ['rtp-packet-pattern', [packet(0, 0, '02 000a 21 0003e8 81 0002 41  02 000a 22 0003e8 81 0002 42')]],
    ['rtp-fragment-numbers', [packet(0, 0, '02 000a 10 0003e8 81 0001 41')]],
    ['rtp-nothing-received', []],
  ])('fails a check with %s', async (code, packets) => {
    expect(await checkText(foreignCapture(packets))).toMatchObject({ pass: false, findings: [{ code }] });
  });
});

describeNeeding(['tshark', 'editcap', 'text2pcap'], 'a capture, to Wireshark', () => {
  const tool = (name: string, ...args: string[]): string =>
    execFileSync(name, args, { encoding: 'utf8', stdio: 'pipe' });

  it('is sound RTP and RTCP', async () => {
    const { pcap } = await captured({ mtu: 100 });
    const fields = ['_ws.expert', 'ip.checksum.status', 'udp.checksum.status', 'udp.length', 'frame.time_relative'];
    fields.push('rtp.p_type', 'rtp.seq', 'rtp.timestamp', 'rtp.marker', 'rtp.payload');
    fields.push(
      'rtcp.pt',
      'rtcp.length_check',
      'rtcp.sender.packetcount',
      'rtcp.sender.octetcount',
      'rtcp.timestamp.rtp',
    );
    const options =
      '-d udp.port==5004,rtp -d udp.port==5005,rtcp -o ip.check_checksum:TRUE -o udp.check_checksum:TRUE -T fields';
    const rows = tool('tshark', '-n', '-r', pcap, ...options.split(' '), ...fields.flatMap((field) => ['-e', field]))
      .replace(/\n$/, '')
      .split('\n')
      .map((row) => row.split('\t'));
    for (const [expert, ip, udp, length] of rows)
      expect([expert, ip, udp, Number(length) <= 108]).toEqual(['', '1', '1', true]);

    const rtp = rows.filter((row) => row[5] === '96');
    const since = (row: string[], column: number, wrap: number): number =>
      (Number(row[column]) - Number(rtp[0]![column]) + wrap) % wrap;
    // Seconds in the capture, sequence number, timestamp and marker.
    expect(
      rtp.map((row) => [Number(row[4]), since(row, 6, 2 ** 16), since(row, 7, 2 ** 32), /1|True/.test(row[8]!)]),
    ).toEqual([
      [0, 0, 0, true],
      [1, 1, 1000, true],
      [4, 2, 4000, false],
      [4, 3, 4000, true],
      [6, 4, 6000, true],
      [7, 5, 7000, true],
    ]);
    expect(rtp[5]![9]!.replaceAll(':', '')).toBe(`01000d810013880005${hex(Buffer.from('Three'))}`);

    const octets = rtp.reduce((sum, row) => sum + Number(row[3]) - 20, 0);
    const rtcp = rows.filter((row) => row[5] === '');
    expect(rtcp.map((row) => row[10])).toEqual(['200,202', '200,202', '200,202', '200,202,203']);
    expect(rtcp.filter((row) => !/^(?:1|True)$/.test(row[11]!))).toEqual([]);
    expect(rtcp.at(-1)!.slice(12).map(Number)).toEqual([6, octets, (Number(rtp[0]![7]) + 12_000) % 2 ** 32]);
  });

  it.each(['pcapng', 'nsecpcap'])('is read as editcap writes it in %s, less a packet', async (format) => {
    const { sdp, pcap } = await captured();
    const source = `${pcap}.${format}`;
    // The first packet, a report, then "One".
    tool('editcap', '-F', format, pcap, source, '3');
    expect(await read({ source, sdp })).toEqual([LINES.slice(1), ['rtp-packets-lost', 'rtp-stretch-lost']]);
  });

  it.each([
    ['-6', '::1,::1'],
    ['-l', '101'],
  ])('is read as text2pcap frames it with %s %s', async (...flags) => {
    const dump = fileWith(
      'dump.txt',
      `0000 ${hex(packet(0, 0, '01 000a 81 0003e8 0002 4869')).replace(/../g, '$& ')}\n`,
    );
    tool('text2pcap', ...flags, '-u', '5004,5004', dump, `${dump}.pcap`);
    const input = { source: `${dump}.pcap`, sdp: fileWith('a.sdp', TEXT_SDP) };
    expect(await read(input)).toEqual([[[0, 1, 'Hi']], ['rtp-origin-unknown']]);
  });
});
