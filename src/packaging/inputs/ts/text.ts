import { accessUnitsOf, type CarriedUnit } from '../../../containers/ts/read/access-units.js';
import { HEARING_IMPAIRED } from '../../../containers/ts/write/announce.js';
import { readPes, type Pes } from '../../../containers/ts/read/demux.js';
import { pidName } from '../../../containers/ts/packet.js';
import { probeProgrammes, type TsProgramme } from '../../../containers/ts/read/programme.js';
import { languageOf } from '../../../containers/ts/stream-types.js';
import { DescriptorTag, findDescriptor } from '../../../containers/ts/tables.js';
import { configOf, signalledText, type SignalledText } from '../../../containers/ts/text-signalling.js';
import { decodeTx3g } from '../../../codecs/tx3g/decode.js';
import type { ReadContext } from '../../../formats/format.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { countLeading } from '../../../model/search.js';
import type { Role, Subtitles } from '../../../model/track.js';
import { readTextStream } from '../../../text-stream/receive.js';
import { isCaptionSelect, type TextChoice } from '../captions/choices.js';
import type { TsContext } from '../captions/ts-streams.js';
import { listTeletextPages } from './teletext.js';

/** A stream of ISO/IEC 14496-17 text, with all that it carries. */
export interface TsTextTrack extends SignalledText {
  /** Its number in the file, counted from 1. */
  readonly select: string;
  readonly programme: TsProgramme;
  readonly language: string | undefined;
  readonly role: Role | undefined;
  readonly units: readonly CarriedUnit[];
}

export interface TsContents {
  readonly programmes: readonly TsProgramme[];
  readonly tracks: readonly TsTextTrack[];
}

/** The text of one PID for as long as it is decoded in one way. */
interface Stretch {
  readonly signalled: SignalledText;
  readonly programme: TsProgramme;
  /** Where the PMT that announces it ends. */
  readonly offset: number;
  readonly packets: Pes[];
}

const decodingOf = ({ carriage, textConfig, es }: SignalledText): string =>
  JSON.stringify([carriage, textConfig && [...textConfig], es?.sl]);

/** Another TextConfig gives durations and indices another meaning, so the text under it is another track. */
function addStretches(byPid: Map<number, Stretch[]>, programme: TsProgramme, diagnostics: Diagnostics): void {
  for (const { map, offset } of programme.versions) {
    for (const signalled of signalledText(map, (fault) => diagnostics.once('ts-text-undescribed', fault, { offset }))) {
      const stretches = byPid.get(signalled.stream.pid) ?? [];
      byPid.set(signalled.stream.pid, stretches);
      const last = stretches.at(-1);
      if (last && (last.programme !== programme || decodingOf(last.signalled) === decodingOf(signalled))) continue;
      if (last) {
        const message = `${pidName(signalled.stream.pid)} gets another configuration, and is another track from here on`;
        diagnostics.warn('ts-text-reconfigured', message, { offset });
      }
      stretches.push({ signalled, programme, offset, packets: [] });
    }
  }
}

/** Every programme, and its ISO/IEC 14496-17 text. Whatever cannot be read is a warning. */
export async function readTsContents({ source, diagnostics }: ReadContext): Promise<TsContents> {
  const programmes = await probeProgrammes(source, diagnostics);
  const found = new Map<number, Stretch[]>();
  for (const programme of programmes) addStretches(found, programme, diagnostics);
  if (found.size > 0) {
    for await (const pes of readPes(source, found.keys(), diagnostics)) {
      const stretches = found.get(pes.pid) ?? [];
      const begun = countLeading(stretches.length, (index) => (stretches[index]?.offset ?? 0) < pes.offset);
      stretches[Math.max(begun - 1, 0)]?.packets.push(pes);
    }
  }
  const tracks = [...found.values()].flat().map(({ signalled, programme, packets }, index): TsTextTrack => {
    const { stream, es } = signalled;
    const onUntimed = (offset: number): void =>
      diagnostics.warn(
        'ts-text-untimed',
        `${pidName(stream.pid)}: text has no timestamp, and follows on from none; dropped`,
        { offset },
      );
    const audioType = findDescriptor(stream.descriptors, DescriptorTag.Language)?.[3];
    return {
      ...signalled,
      select: String(index + 1),
      programme,
      language: canonicalLanguage(languageOf(stream) ?? ''),
      role: audioType === HEARING_IMPAIRED ? 'caption' : undefined,
      units: accessUnitsOf(packets, programme, es?.sl, onUntimed),
    };
  });
  return { programmes, tracks };
}

export function decodeTrack(track: TsTextTrack, diagnostics: Diagnostics): Subtitles {
  const subtitles = decodeTx3g(readTextStream(configOf(track), track.units, diagnostics), diagnostics);
  const fonts = track.es?.dependsOnEsId;
  if (fonts !== undefined) {
    const message = `${pidName(track.stream.pid)} takes its fonts from the stream with ES_ID ${fonts}; their names are kept, but not the fonts`;
    diagnostics.once('text-fonts-dropped', message);
  }
  return { ...subtitles, language: track.language, role: subtitles.role ?? track.role };
}

export function trackChoice(track: TsTextTrack, diagnostics: Diagnostics): TextChoice {
  const { select, carriage, language, role, stream } = track;
  const summary = [`14496-17 ${carriage}`, `PID ${stream.pid}`, language, role].filter(Boolean).join(', ');
  return { select, summary, read: () => decodeTrack(track, diagnostics) };
}

/** The teletext pages, and the captions in the video unless `select` rules them out: finding those means reading it all. */
export async function otherChoices(context: TsContext, select?: string): Promise<TextChoice[]> {
  const pages = await listTeletextPages(context);
  if (select !== undefined && !isCaptionSelect(select) && pages.some((page) => page.select === select)) return pages;
  const { listTsCaptions } = await import('../captions/ts.js');
  return [...pages, ...(await listTsCaptions(context))];
}
