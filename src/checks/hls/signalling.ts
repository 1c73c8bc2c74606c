import { canonicalLanguage } from '../../formats/language-codes.js';
import type { Line } from '../../manifests/hls/lines.js';
import { isStpp, subtitlesOf, type Master, type Rendition } from '../../manifests/hls/master.js';
import type { Finding } from '../../model/finding.js';

const MEDIA = 'RFC 8216, 4.3.4.1';
const GROUPS = 'RFC 8216, 4.3.4.1.1';
const VARIANT = 'RFC 8216, 4.3.4.2';

const finding = (
  severity: Finding['severity'],
  code: string,
  clause: string,
  { number }: Line,
  message: string,
): Finding => ({
  code,
  severity,
  message,
  clause,
  line: number,
});

/** Checks what a master playlist says of its subtitles. */
export const checkSignalling = (master: Master): Finding[] => [
  ...subtitlesOf(master).flatMap((rendition) => [...renditionFaults(rendition)]),
  ...groupFaults(master),
  ...variantFaults(master),
];

function* renditionFaults({ line, attributes }: Rendition): Generator<Finding> {
  for (const name of ['GROUP-ID', 'NAME', 'URI'].filter((each) => !attributes.get(each))) {
    yield finding('error', 'hls-attribute-missing', MEDIA, line, `the subtitle rendition has no ${name}`);
  }
  const language = attributes.get('LANGUAGE');
  if (language === undefined) {
    yield finding(
      'warning',
      'hls-language-missing',
      MEDIA,
      line,
      'the subtitle rendition has no LANGUAGE, so a player cannot choose it',
    );
  } else if (canonicalLanguage(language) === undefined) {
    yield finding('error', 'hls-language-invalid', MEDIA, line, `${JSON.stringify(language)} is no BCP 47 tag`);
  }
  if (attributes.get('DEFAULT') === 'YES' && attributes.get('AUTOSELECT') === 'NO') {
    yield finding('error', 'hls-default-invalid', MEDIA, line, 'a default rendition may not have AUTOSELECT=NO');
  }
}

function* groupFaults(master: Master): Generator<Finding> {
  const used = new Set(master.variants.map(({ subtitles }) => subtitles));
  const [groups, names, defaults] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const { line, group, name, attributes } of subtitlesOf(master)) {
    if (!groups.has(group) && !used.has(group) && master.variants.length > 0) {
      yield finding(
        'warning',
        'hls-group-unused',
        VARIANT,
        line,
        `no variant names the group ${JSON.stringify(group)}, so players may not offer it`,
      );
    }
    if (names.has(`${group}"${name}`)) {
      yield finding(
        'error',
        'hls-name-repeated',
        GROUPS,
        line,
        `the group has a second rendition named ${JSON.stringify(name)}`,
      );
    }
    if (attributes.get('DEFAULT') === 'YES') {
      if (defaults.has(group))
        yield finding('error', 'hls-default-invalid', GROUPS, line, 'the group has a second default');
      defaults.add(group);
    }
    groups.add(group);
    names.add(`${group}"${name}`);
  }
}

function* variantFaults(master: Master): Generator<Finding> {
  const groups = new Set(subtitlesOf(master).map(({ group }) => group));
  for (const { line, attributes, subtitles } of master.variants) {
    if (!/^\d+$/.test(attributes.get('BANDWIDTH') ?? '')) {
      yield finding('error', 'hls-attribute-missing', VARIANT, line, 'the variant has no BANDWIDTH');
    }
    if (subtitles !== undefined && !groups.has(subtitles)) {
      yield finding(
        'error',
        'hls-group-missing',
        VARIANT,
        line,
        `the subtitle group ${JSON.stringify(subtitles)} has no rendition`,
      );
    } else if (subtitles === undefined && groups.size > 0) {
      yield finding(
        'warning',
        'hls-variant-without-text',
        'RFC 8216, 6.2.4',
        line,
        'the variant names no subtitle group, so the text may vanish while it plays',
      );
    }
  }
}

/** Checks CODECS against what a rendition's segments are: a sample entry's type, `webvtt` or `ttml`. */
export function checkCodecs({ variants }: Master, { group, name }: Rendition, codec: string): Finding[] {
  const track = `${JSON.stringify(name)} is ${codec === 'webvtt' ? 'plain WebVTT' : codec}`;
  return variants.flatMap(({ line, subtitles, codecs }) => {
    if (subtitles !== group || !codecs) return [];
    if (codec !== 'stpp' && codecs.some(isStpp)) {
      return finding(
        'error',
        'hls-codecs-mismatch',
        VARIANT,
        line,
        `${track}, and CODECS makes players read its group as stpp`,
      );
    }
    if (codec === 'stpp' && !codecs.some(isStpp)) {
      return finding('error', 'hls-codecs-missing', VARIANT, line, `${track}, which CODECS does not name`);
    }
    if (codec !== 'webvtt' || !codecs.includes('wvtt')) return [];
    return finding(
      'warning',
      'hls-codecs-wvtt',
      VARIANT,
      line,
      `${track}, and some Apple devices refuse a variant whose CODECS has wvtt`,
    );
  });
}
