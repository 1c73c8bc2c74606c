import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { ZipFile } from 'yazl';
import { readText } from '../../src/index.js';
import { fileWith, packaged, srt } from '../support/jobs.js';
import { fromHex } from '../support/tracks.js';

/** One transparent pixel. */
const PNG = fromHex(`89504e470d0a1a0a 0000000d49484452 00000001 00000001 0806000000 1f15c489
  0000000b49444154 789c6360000200000500017a5eab3f 0000000049454e44ae426082`);

const imageDocument = (reference: string) => `<tt xmlns="http://www.w3.org/ns/ttml" xml:lang="en"
  xmlns:smpte="http://www.smpte-ra.org/schemas/2052-1/2010/smpte-tt"><body>
  <div begin="1s" end="2s" smpte:backgroundImage="${reference}"/></body></tt>`;

async function zipOf(files: Record<string, string | Buffer>): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [name, data] of Object.entries(files)) zip.addBuffer(Buffer.from(data), name);
  zip.end();
  return buffer(zip.outputStream);
}

const zipped = async (files: Record<string, string | Buffer>) => fileWith('delivery.zip', await zipOf(files));

describe('a zip', () => {
  it('gives a document its images, whatever else an archiver has added', async () => {
    const files = {
      'subs/film.xml': imageDocument('png/a%20b.png'),
      'subs/png/a b.png': PNG,
      '__MACOSX/subs/._film.xml': 'x',
    };
    const source = await zipped(files);
    expect((await readText(source)).cues[0]?.images?.map(({ data }) => Buffer.from(data))).toEqual([PNG]);
    const { report } = await packaged({ inputs: [{ source }], outputs: [{ type: 'dash', codecs: ['stpp'] }] });
    expect(report.tracks[0]?.htd.applies).toBe(false);
    await expect(packaged({ inputs: [{ source }] })).rejects.toThrow(/images, which wvtt cannot carry/);
  });

  it('keeps references inside itself', async () => {
    const source = await zipped({ 'film.xml': imageDocument('../a.png') });
    await expect(readText(source)).rejects.toThrow(/outside/);
  });

  it('lists its documents when there is a choice, and takes the language from the chosen name', async () => {
    const source = await zipped({ 'a.de.srt': srt([1, 2, 'Ja']), 'a.fr.srt': srt([1, 2, 'Oui']) });
    await expect(readText(source)).rejects.toThrow(/a\.de\.srt.*a\.fr\.srt/);
    expect(await readText({ source, select: 'a.fr.srt' })).toMatchObject({ language: 'fr', cues: [{ text: 'Oui' }] });
  });

  it('is refused before it is unpacked if it would pass the size limit', async () => {
    const zip = await zipOf({ 'a.srt': srt([1, 2, 'A']) });
    zip.writeUInt32LE(64 * 2 ** 20 + 1, zip.indexOf('PK\x01\x02') + 24);
    await expect(readText(fileWith('a.zip', zip))).rejects.toMatchObject({ code: 'limit-file-size' });
  });

  it('is refused when it is cut short', async () => {
    const zip = await zipOf({ 'a.srt': srt([1, 2, 'A']) });
    await expect(readText(fileWith('a.zip', zip.subarray(0, 60)))).rejects.toMatchObject({
      code: 'zip-invalid',
      input: 'a.zip',
    });
  });
});
