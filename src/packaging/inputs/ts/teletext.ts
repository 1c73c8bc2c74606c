import type { TsProgramme } from '../../../containers/ts/read/programme.js';
import { natureOf, StreamType } from '../../../containers/ts/stream-types.js';
import { DescriptorTag, type ElementaryStream } from '../../../containers/ts/tables.js';
import type { ReadContext } from '../../../formats/format.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { isDataField } from '../../../formats/teletext/packets.js';
import { readTeletextDescriptor, TeletextDecoder } from '../../../formats/teletext/read.js';
import { TeletextClock } from '../captions/teletext-clock.js';
import { decodeStreams, type StreamDecoder, type TsContext } from '../captions/ts-streams.js';
import type { TextChoice } from '../captions/choices.js';

/** A private stream that no descriptor explains may be teletext too, as in a capture without tables. */
const mayBeTeletext = (stream: ElementaryStream): boolean =>
  stream.streamType === StreamType.PrivatePes && ['teletext', 'private PES'].includes(natureOf(stream).name);

function pageDecoder(
  { descriptors }: ElementaryStream,
  programme: TsProgramme,
  { select, language, diagnostics }: ReadContext,
): StreamDecoder {
  const announced = new Map(
    descriptors
      .filter(({ tag }) => tag === DescriptorTag.Teletext || tag === DescriptorTag.VbiTeletext)
      .flatMap(({ body }) => readTeletextDescriptor(body))
      .filter(({ subtitles }) => subtitles)
      .map((entry) => [entry.page, { ...entry, language: canonicalLanguage(entry.language) }]),
  );
  const decoder = new TeletextDecoder({
    wanted: new Set([...announced.keys(), select?.split('@')[0]?.toUpperCase() ?? '']),
    languageOf: (page) => language ?? announced.get(page)?.language,
  });
  const clock = new TeletextClock(programme);
  return {
    push(payload, stamp, offset) {
      if (isDataField(payload)) decoder.push(payload, clock.timeOf(stamp, offset));
    },
    finish(end) {
      const logs = decoder.finish(end);
      const used = [...logs].filter(([, log]) => log.count > 0).map(([page]) => page);
      return [...new Set([...announced.keys(), ...used])].sort().map((page) => {
        const [log, entry] = [logs.get(page), announced.get(page)];
        const count = log?.count ?? 0;
        const role = entry?.hardOfHearing ? 'caption' : undefined;
        return {
          select: page,
          summary: ['teletext', entry?.language, role, `${count} cue${count === 1 ? '' : 's'}`]
            .filter(Boolean)
            .join(', '),
          read() {
            clock.warn(diagnostics);
            return { format: 'teletext', language: entry?.language, role, end, cues: log?.read(diagnostics) ?? [] };
          },
        };
      });
    },
  };
}

/**
 * The teletext pages of a transport stream that are announced as subtitles, or are marked so and show text, and the page
 * that the job selects, whatever it is. It reads the whole file.
 */
export const listTeletextPages = (context: TsContext): Promise<TextChoice[]> =>
  decodeStreams(context, mayBeTeletext, (stream, programme) => pageDecoder(stream, programme, context));
