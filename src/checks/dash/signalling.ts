import type { Mp4Track } from '../../containers/mp4/read/movie.js';
import { canonicalLanguage } from '../../formats/language-codes.js';
import { attribute, type XmlElement } from '../../formats/xml/tree.js';
import type { AdaptationSet, Mpd, Period, Representation } from '../../manifests/dash/read.js';
import { signalledRole } from '../../manifests/dash/roles.js';
import type { Finding } from '../../model/finding.js';

const SET_CLAUSE = 'ISO/IEC 23009-1, 5.3.3.2';
const REPRESENTATION_CLAUSE = 'ISO/IEC 23009-1, 5.3.5.2';
const COMMON_CLAUSE = 'ISO/IEC 23009-1, 5.3.7.2';
const TEXT_CLAUSE = 'DASH-IF IOP, text adaptation sets';

const at = (
  { line }: XmlElement,
  severity: Finding['severity'],
  clause: string,
): Omit<Finding, 'code' | 'message'> => ({
  severity,
  clause,
  line,
});

/** What the manifest alone shows: whether players can tell its text tracks apart and pick a parser for each. */
export const checkSignalling = ({ periods }: Mpd): Finding[] =>
  periods.flatMap((period) => {
    const text = period.sets.filter(({ kind }) => kind === 'text');
    return [...repeatedIds(period), ...alikeInMenu(text), ...text.flatMap((set) => [...setFaults(set)])];
  });

function* repeatedIds({ sets, name }: Period): Generator<Finding> {
  const seen = new Set<string>();
  for (const element of sets.flatMap((set) => [set.element, ...set.representations.map((each) => each.element)])) {
    const id = attribute(element, 'id');
    if (id === undefined) continue;
    if (seen.has(`${element.name} ${id}`)) {
      const message = `period ${name} has more than one ${element.name} with the id ${JSON.stringify(id)}`;
      const clause = element.name === 'AdaptationSet' ? SET_CLAUSE : REPRESENTATION_CLAUSE;
      yield { code: 'dash-id-repeated', message, ...at(element, 'error', clause) };
    }
    seen.add(`${element.name} ${id}`);
  }
}

function* alikeInMenu(sets: readonly AdaptationSet[]): Generator<Finding> {
  const seen = new Set<string>();
  for (const set of sets) {
    const look = JSON.stringify([
      set.language,
      set.roles,
      set.accessibility,
      set.label,
      set.representations[0]?.codecs,
    ]);
    if (seen.has(look)) {
      const message = 'two text sets have the same language, role, label and codec, so a player may offer only one';
      yield { code: 'dash-sets-alike', message, ...at(set.element, 'warning', TEXT_CLAUSE) };
    }
    seen.add(look);
  }
}

function* setFaults({ element, language, representations }: AdaptationSet): Generator<Finding> {
  if (language === undefined) {
    const message = 'a text set has no lang, so no player will choose it by language';
    yield { code: 'dash-language-missing', message, ...at(element, 'warning', TEXT_CLAUSE) };
  } else if (canonicalLanguage(language) === undefined) {
    const message = `lang is ${JSON.stringify(language)}, which is not a BCP 47 tag`;
    yield { code: 'dash-language-invalid', message, ...at(element, 'error', SET_CLAUSE) };
  }
  if (representations.length > 1) {
    const message = `a text set has ${representations.length} representations; players take them for one track and offer one`;
    yield { code: 'dash-tracks-grouped', message, ...at(element, 'warning', TEXT_CLAUSE) };
  }
  for (const { element: each, id, mimeType, codecs } of representations) {
    if (attribute(each, 'bandwidth') === undefined) {
      const message = `representation ${id} has no bandwidth`;
      yield { code: 'dash-bandwidth-missing', message, ...at(each, 'error', REPRESENTATION_CLAUSE) };
    }
    if (mimeType === undefined || /^(?:video|audio)\//.test(mimeType)) {
      const message = `text representation ${id} has the mimeType ${mimeType ?? '(none)'}; text in MP4 is application/mp4`;
      yield { code: 'dash-mime-type', message, ...at(each, 'error', COMMON_CLAUSE) };
    }
    if (mimeType?.endsWith('/mp4') && codecs === undefined) {
      const message = `representation ${id} has no codecs, so a player cannot pick a parser`;
      yield { code: 'dash-codecs-missing', message, ...at(each, 'error', COMMON_CLAUSE) };
    }
  }
}

/** Whether the manifest describes the track that the init segment holds. */
export function* checkAgreement(
  set: AdaptationSet,
  { element, codecs }: Representation,
  track: Mp4Track,
): Generator<Finding> {
  if (codecs !== undefined && codecs.slice(0, 4) !== track.codec && !track.codec.startsWith('enc')) {
    const message = `the manifest says ${codecs}, and the track is ${track.codec}`;
    yield { code: 'dash-codecs-mismatch', message, ...at(element, 'error', COMMON_CLAUSE) };
  }
  const [stated, found] = [set.language, track.language].map(
    (tag) => canonicalLanguage(tag ?? 'und')?.split('-')[0] ?? 'und',
  );
  if (stated !== found && stated !== 'und' && found !== 'und') {
    const message = `the manifest says ${set.language ?? ''}, and the track says ${track.language ?? ''}`;
    yield { code: 'dash-language-mismatch', message, ...at(set.element, 'warning', SET_CLAUSE) };
  }
  const role = signalledRole(set);
  if (role !== undefined && track.role !== undefined && role !== track.role) {
    const message = `the manifest gives the role ${role}, and the track's "kind" box ${track.role}`;
    yield { code: 'dash-role-mismatch', message, ...at(set.element, 'warning', 'ISO/IEC 23009-1, 5.8.4.2') };
  }
}
