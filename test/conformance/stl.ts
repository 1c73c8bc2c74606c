import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { readBlocks, type Block } from '../../src/formats/stl/blocks.js';
import { readHeader } from '../../src/formats/stl/header.js';
import { readStl } from '../../src/formats/stl/read.js';
import { characterTable, NEW_ROW, tokensOf } from '../../src/formats/stl/text-field.js';
import { escapeText } from '../../src/formats/xml/escape.js';
import { attribute, childElements, parseXml, textContent, type XmlElement } from '../../src/formats/xml/parse.js';
import { cueText, isBlank } from '../../src/model/cue.js';
import { toMillis } from '../../src/model/time.js';
import type { Timecode } from '../../src/model/timecode.js';
import { Tally } from '../support/tally.js';
import { readContext } from '../support/tracks.js';

/** These test command-line options of the IRT's own converter, and say nothing about STL. */
const CONVERTER_OPTIONS = /-046\d-/;

// prettier-ignore
const CONTROL_NAMES: Record<number, string> = {
  0x00: 'AlphaBlack', 0x01: 'AlphaRed', 0x02: 'AlphaGreen', 0x03: 'AlphaYellow', 0x04: 'AlphaBlue', 0x05: 'AlphaMagenta',
  0x06: 'AlphaCyan', 0x07: 'AlphaWhite', 0x08: 'Flash', 0x09: 'Steady', 0x0a: 'EndBox', 0x0b: 'StartBox', 0x0c: 'NormalHeight',
  0x0d: 'DoubleHeight', 0x0e: 'DoubleWidth', 0x0f: 'DoubleSize', 0x1c: 'BlackBackground', 0x1d: 'NewBackground', [NEW_ROW]: 'newline',
};

const elements = (fields: Record<string, string | number>): string =>
  Object.entries(fields)
    .map(([name, value]) => `<${name}>${value}</${name}>`)
    .join('');
const hex = (byte: number): string => byte.toString(16).padStart(2, '0');
const digits = ({ hours, minutes, seconds, frames }: Timecode): string =>
  [hours, minutes, seconds, frames].map((part) => String(part).padStart(2, '0')).join('');

/** What our reader makes of a file, in the XML that the IRT's assertions are about. */
function asStlXml(data: Uint8Array): string {
  const context = readContext();
  const header = readHeader(data);
  const table = characterTable(header, context);
  const token = (each: string | number): string => {
    if (typeof each === 'string') return each === ' ' || each === '\u00a0' ? '<space/>' : escapeText(each);
    return each in CONTROL_NAMES ? `<${CONTROL_NAMES[each]!}/>` : '';
  };
  const tti = (block: Block): string =>
    elements({
      SGN: block.group,
      SN: block.number,
      EBN: hex(block.extension),
      CS: hex(block.cumulative),
      TCI: digits(block.timeIn),
      TCO: digits(block.timeOut),
      VP: block.verticalPosition,
      JC: hex(block.justification),
      CF: hex(Number(block.comment)),
      TF:
        block.extension === 0xfe
          ? Buffer.from(block.text).toString('base64')
          : [...tokensOf(block.text, table)].map(token).join(''),
    });
  const gsi = Object.fromEntries(Object.entries(header).map(([name, value]) => [name, escapeText(value)]));
  const GSI = elements({ ...gsi, UDA: Buffer.from(header.UDA.trimEnd()).toString('base64') });
  const TTICONTAINER = [...readBlocks(data, context.diagnostics)]
    .map((block) => elements({ TTI: tti(block) }))
    .join('');
  return elements({ HEAD: elements({ GSI }), BODY: elements({ TTICONTAINER }) });
}

function descendants(element: XmlElement, name: string): XmlElement[] {
  return childElements(element).flatMap((child) => (child.name === name ? [child] : descendants(child, name)));
}

/** Each Schematron assertion of the IRT's STL suite, evaluated by xmllint. */
export function stlConformance(corpus: string): Tally['result'] {
  const folder = path.join(corpus, 'ebu-stl/irt-scf');
  const tally = new Tally();
  for (const name of readdirSync(path.join(folder, 'schema')).filter((each) => !CONVERTER_OPTIONS.test(each))) {
    const rules = descendants(parseXml(readFileSync(path.join(folder, 'schema', name), 'utf8')), 'rule');
    // XPath 1.0 cannot quote every string, so each rule's variable goes into the document.
    const values = rules.map((rule) =>
      childElements(rule, 'let')
        .map((each) => attribute(each, 'value')!.slice(1, -1).replaceAll("''", "'"))
        .join(''),
    );
    const assertions = rules.flatMap((rule, index) =>
      childElements(rule, 'assert').map((assertion) => {
        const [context, test] = [attribute(rule, 'context')!, attribute(assertion, 'test')!];
        const bound = test.replace(/\$expected\w*/, `/StlXml/let[${index + 1}]`);
        return { test, xpath: context === '/' ? `boolean(${bound})` : `boolean(${context}[${bound}])` };
      }),
    );
    const body = asStlXml(readFileSync(path.join(folder, 'files', name.replace('.sch', '.stl'))));
    const input = elements({
      StlXml: body + values.map((value) => elements({ let: escapeText(value.normalize('NFC')) })).join(''),
    }).normalize('NFC');
    const xpath = `concat(${assertions.map((each) => each.xpath).join(", ' ', ")}, '')`;
    const results = execFileSync('xmllint', ['--xpath', xpath, '-'], { input, encoding: 'utf8' }).trim().split(' ');
    for (const [index, { test }] of assertions.entries()) tally.judge(`${name} ${test}`, results[index] === 'true');
  }
  return tally.result;
}

/** The subtitles of the IRT's whole STL file against the EBU-TT that the IRT converts it to: times and words. */
export function stlConversionConformance(corpus: string): Tally['result'] {
  const read = (name: string): Buffer => readFileSync(path.join(corpus, 'conversion/irt-scf/test_pipeline_1', name));
  const cues = readStl(read('1_STL.stl'), readContext()).cues.filter((cue) => !isBlank(cue));
  const millis = (code: string): number =>
    code.split(':').reduce((sum, part, index) => sum + Number(part) * [3_600_000, 60_000, 1000, 40][index]!, 0);
  const letters = (text: string): string => text.replace(/\s/g, '');
  const tally = new Tally();
  const paragraphs = descendants(parseXml(read('3_EBU-TT.xml').toString()), 'p').filter(
    (p) => letters(textContent(p)) !== '',
  );
  tally.compare('subtitles', cues.length, paragraphs.length);
  for (const [index, p] of paragraphs.entries()) {
    const cue = cues[index];
    const expected = [millis(attribute(p, 'begin')!), millis(attribute(p, 'end')!), letters(textContent(p))];
    tally.compare(
      `subtitle ${index + 1}`,
      cue && [toMillis(cue.start), toMillis(cue.end), letters(cueText(cue))],
      expected,
    );
  }
  return tally.result;
}
