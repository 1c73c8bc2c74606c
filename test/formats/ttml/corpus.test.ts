import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { writeTtml } from '../../../src/formats/ttml/write.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import type { TextTrack } from '../../../src/model/track.js';
import { documentsIn, EBU_TT_D_SAMPLES, IMSC_TESTS, partsOf, readTtmlFile, trackOf } from '../../conformance/ttml.js';
import { CORPUS, corpusPath, describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { edges, timed, track } from '../../support/tracks.js';
import { IMAGE_CUES, storedStpp, STYLED_CUES } from '../../support/ttml.js';

const SLOW = { timeout: 180_000 };

describeNeeding(['corpus'], 'TTML on the public suites', () => {
  it("reads EBU-TT in time code as the IRT's own conversion to EBU-TT-D has it", async () => {
    const read = async (name: string) =>
      timed((await readTtmlFile(corpusPath('conversion/irt-scf/test_pipeline_1', name))).cues);
    const expected = await read('4_EBU-TT-D.xml');
    expect(expected.length).toBeGreaterThan(60);
    expect(await read('3_EBU-TT.xml')).toEqual(expected);
  });
});

describeNeeding(['corpus', 'xmllint'], 'written TTML against the schemas', () => {
  /** xmllint's complaints about the whole document and the segments of each track. */
  function complaints(schema: string, tracks: readonly TextTrack[]): string[] {
    const cwd = scratchFolder();
    const texts = tracks.flatMap((each) => [
      writeTtml(each, new Diagnostics()),
      ...storedStpp(each, edges(0, 6, 100, 104)).samples.map((sample) => partsOf(sample)[0]!),
    ]);
    texts.forEach((text, index) => writeFileSync(path.join(cwd, String(index)), text));
    const args = [
      '--nonet',
      '--noout',
      '--schema',
      corpusPath('schemas', schema),
      ...texts.map((_, index) => String(index)),
    ];
    const env = { ...process.env, XML_CATALOG_FILES: corpusPath('schemas/catalog.xml') };
    const lines = spawnSync('xmllint', args, { cwd, env, encoding: 'utf8' }).stderr.split('\n');
    const valid = lines.filter((line) => line.endsWith(' validates'));
    return valid.length === texts.length ? [] : lines.filter((line) => !line.endsWith(' validates')).slice(0, 20);
  }
  const sources = async (folder: string): Promise<TextTrack[]> =>
    (await Promise.all(documentsIn(CORPUS, folder).map(readTtmlFile))).map(trackOf);

  it('is valid from cues', SLOW, () => {
    const withoutRuby = STYLED_CUES.filter(({ placement }) => !placement?.vertical);
    expect(complaints('ttml1-imsc1.xsd', [track(withoutRuby), track(IMAGE_CUES), track([])])).toEqual([]);
    expect(complaints('w3c-ttml2/ttml2.xsd', [track(STYLED_CUES)])).toEqual([]);
  });

  it.each([
    ['ebu-tt-d/ebutt_d.xsd', EBU_TT_D_SAMPLES],
    ['ttml1-imsc1.xsd', `${IMSC_TESTS}/imsc1`],
    ['w3c-ttml2/ttml2.xsd', `${IMSC_TESTS}/imsc1_1`],
  ])('stays valid under %s', SLOW, async (schema, folder) => {
    expect(complaints(schema, await sources(folder))).toEqual([]);
  });
});
