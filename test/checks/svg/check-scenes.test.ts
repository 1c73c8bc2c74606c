import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkText, type Job } from '../../../src/index.js';
import { reportSchema } from '../../../src/packaging/report/schema.js';
import { converted, listWith, svg } from '../../support/graphics.js';
import { packaged } from '../../support/jobs.js';

const DIMS: Job['outputs'] = [{ type: 'dash', codecs: ['dims'] }];
const EVENTS = 'xmlns:ev="http://www.w3.org/2001/xml-events"';
const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';

//  segments  |0-------|4-------|8
//  scenes      [1.2)    [5.......8)
const listOf = (scene: string, fields?: object): string =>
  listWith(
    [
      { start: 1, end: 2, file: 'good.svg' },
      { start: 5, end: 8, file: 'bad.svg' },
    ],
    { 'good.svg': svg('<rect/>'), 'bad.svg': scene },
    fields,
  );

const found = async (source: string): Promise<string[]> =>
  (await checkText(source)).findings.map(({ severity, code, segment }) => `${severity} ${code} ${segment}`);

describe('clause 5.2', () => {
  it.each([
    ['svg-script', '<script>alert(1)</script>'],
    ['svg-script', `<foreignObject><script ${XHTML}/></foreignObject>`],
    ['svg-script', '<a xlink:href=" java&#9;script:go()"/>'],
    ['svg-script', '<a><set attributeName="xlink:href" to="javascript:go()"/></a>'],
    ['svg-event-handler', '<handler type="application/ecmascript"/>'],
    ['svg-event-handler', `<ev:listener ${EVENTS} event="click"/>`],
    ['svg-event-handler', `<rect ${EVENTS} ev:event="click"/>`],
    ['svg-event-handler', '<rect onclick="go()"/>'],
    ['svg-event-handler', '<set attributeName="onload" to="go()"/>'],
    ['svg-event-handler', '<set attributeName="x" begin="0s; button.click + 1s"/>'],
    ['svg-event-handler', '<animate attributeName="x" end="accessKey(a)"/>'],
    ['svg-media-element', '<audio xlink:href="a.aac"/>'],
    ['svg-media-element', '<s:video xmlns:s="http://www.w3.org/2000/svg"/>'],
    ['svg-media-element', '<animation/>'],
    ['svg-media-element', `<foreignObject><iframe ${XHTML}/></foreignObject>`],
    ['svg-media-element', '<image xlink:href="data:video/mp4;base64,AAAA"/>'],
    ['svg-media-element', '<use xlink:href="data:image/svg+xml,%3Csvg/%3E"/>'],
  ])('finds %s in %s, and the scene is refused with its place', async (code, content) => {
    const list = listOf(svg(content));
    const place = { code, input: 'bad.svg', line: 2 };
    const { pass, findings } = await checkText(list);
    expect([pass, findings]).toMatchObject([false, [{ ...place, segment: 2, time: 5, clause: '3GPP TS 26.430, 5.2' }]]);
    await expect(converted(list, 'a.3gp')).rejects.toMatchObject(place);
  });

  it.each([
    ['error svg-script', `<!DOCTYPE svg [<!ATTLIST svg onload CDATA "go()">]>${svg('')}`],
    ['error svg-not-tiny', svg('<filter/>')],
    ['error svg-viewport-fill', svg('', 'viewport-fill="black"')],
    ['warning svg-profile', svg('', 'version="1.1"')],
    ['warning svg-dims-extension', svg('<d:updates xmlns:d="http://www.3gpp.org/richmedia/"/>')],
    ['warning svg-external-reference', svg('<image xlink:href="https://cdn.invalid/a.png"/>')],
    ['warning svg-external-reference', svg('<rect stroke="url(#own)" fill="url(other.svg#sky) red"/>')],
  ])('finds %s', async (finding, scene) => {
    expect(await found(listOf(scene))).toEqual([`${finding} 2`]);
  });

  it('lets timed animation, links and harmless words be', async () => {
    const content = `<!-- <script/> --><text id="onload">javascript: onclick="x"</text>
      <a xlink:href="https://example.org/"><use xlink:href="#onload"/></a><metadata><video xmlns="urn:x" online="1"/></metadata>
      <animate id="a" attributeName="x" begin="0.5s; 00:01.5; indefinite; b.end + 1s" end="b.repeat(2)"/>`;
    expect(await found(listOf(svg(content, 'version="1.2" baseProfile="tiny" viewport-fill="none"')))).toEqual([]);
  });
});

describe('Level 5', () => {
  const gradient = (stops: number): string => `<linearGradient>${'<stop/>'.repeat(stops)}</linearGradient>`;
  const errors = async (content: string) =>
    (await found(listOf(svg(content)))).filter((each) => each.startsWith('error'));

  it.each<[string, number, (count: number) => string]>([
    // M, an implied L, C with packed numbers, and Z; then a polyline.
    [
      'svg-path-segments',
      3000,
      (count) => `<path d="M0 0 1e1-2C.1.2.3.4-5-6z"/><polyline points="${'1,1 '.repeat(count - 4)}"/>`,
    ],
    [
      'svg-path-segments',
      3000,
      (count) => `<path d="M0 0h${'1 '.repeat(1499)}"/><path d="${'L1 1'.repeat(count - 1500)}"/>`,
    ],
    ['svg-text-size', 10_000, (count) => `<text>é<tspan>€</tspan></text><textArea>${'a'.repeat(count - 5)}</textArea>`],
    ['svg-dash-array', 16, (count) => `<path stroke-dasharray="${'1.5, '.repeat(count - 1)}2"/>`],
    ['svg-dash-array', 16, (count) => `<set attributeName="stroke-dasharray" to="${'1 '.repeat(count)}"/>`],
    ['svg-gradient-stops', 32, (count) => gradient(count) + gradient(2)],
  ])('finds %s past %i, and not at it', async (code, most, content) => {
    expect(await errors(content(most))).toEqual([]);
    expect(await errors(content(most + 1))).toEqual([`error ${code} 2`]);
  });

  it('only warns of more than 20 elements', async () => {
    expect(await found(listOf(svg('<g/>'.repeat(19))))).toEqual([]);
    expect(await checkText(listOf(svg('<g/>'.repeat(20))))).toMatchObject({
      pass: true,
      findings: [{ code: 'svg-dom-size', severity: 'warning' }],
    });
  });

  it('allows 200 kbit/s of samples in a segment, counted as they are stored', async () => {
    // Two samples of 3 + 49,997 bytes in 4 s are 200,000 bit/s.
    const list = (extra: number, fields?: object): string => {
      const ofSize = (size: number): string => svg(' '.repeat(size - svg('').length));
      const items = ['a', 'b'].map((file, at) => ({ start: 2 * at, end: 2 * at + 2, file }));
      return listWith(items, { a: ofSize(49_997), b: ofSize(49_997 + extra) }, fields);
    };
    expect((await checkText(list(0))).tracks[0]?.svg).toMatchObject({
      pass: true,
      segments: [{ bitsPerSecond: 200_000 }],
    });
    expect(await found(list(1))).toEqual(['error svg-bitrate 1']);
    expect(await found((await converted(list(1), 'a.3gp')).file)).toEqual(['error svg-bitrate 1']);
    expect(await found(list(1, { compress: true }))).toEqual([]);
  });

  it('allows one scene at a time', async () => {
    const items = [0, 5].map((start) => ({ start, end: 6, file: 'a.svg' }));
    expect(await found(listWith(items, { 'a.svg': svg('') }))).toEqual(['error svg-simultaneous-scenes 2']);
  });

  it("is in a job's reports, and in a check of its manifest", async () => {
    const { report, out } = await packaged({
      inputs: [{ source: listOf(svg(`<path stroke-dasharray="${'1 '.repeat(17)}"/>`)) }],
      outputs: DIMS,
    });
    expect(reportSchema.parse(JSON.parse(readFileSync(path.join(out, 'report.json'), 'utf8')))).toEqual(report);
    expect(report.tracks[0]?.svg?.segments).toMatchObject([
      { number: 1, start: 0, end: 4, pass: true, nodes: 2, dashArray: 0, violations: [] },
      { number: 2, pass: false, dashArray: 17, violations: [{ code: 'svg-dash-array', input: 'bad.svg', time: 5 }] },
    ]);
    expect(report.warnings).toMatchObject([{ code: 'svg-violations', input: 'list.json' }]);
    const page = readFileSync(path.join(out, 'report.html'), 'utf8');
    expect(page).toMatch(/<h1>Fail: scenes break the rules of timed graphics in 1 segment<[^]*bad\.svg[^]*17 numbers/);
    expect(await found(path.join(out, 'manifest.mpd'))).toEqual(['error svg-dash-array 2']);
  });
});
