import { readPes } from '../../../containers/ts/read/demux.js';
import { probeProgrammes, type TsProgramme } from '../../../containers/ts/read/programme.js';
import type { ElementaryStream } from '../../../containers/ts/tables.js';
import { programmeTime } from '../../../containers/ts/timing/programme-time.js';
import type { ReadContext } from '../../../formats/format.js';
import type { Flicks } from '../../../model/time.js';
import { acrossStreams, type TextChoice } from './choices.js';

/** Finds the text in the PES payloads of one elementary stream. */
export interface StreamDecoder {
  /** `stamp` is the programme time of the packet's PTS, if it has one. */
  push(payload: Uint8Array, stamp: Flicks | undefined, offset: number): void;
  finish(programmeEnd: Flicks): TextChoice[];
}

export interface TsContext extends ReadContext {
  /** Given where they are known, which spares a pass over the file for each. */
  readonly programmes?: readonly TsProgramme[];
}

/** Decodes the streams that `carries` picks, in every programme of a transport stream, each in its programme's time. */
export async function decodeStreams(
  { source, diagnostics, programmes }: TsContext,
  carries: (stream: ElementaryStream) => boolean,
  decoderFor: (stream: ElementaryStream, programme: TsProgramme) => StreamDecoder,
): Promise<TextChoice[]> {
  const streams = new Map<number, { programme: TsProgramme; decoder: StreamDecoder }>();
  for (const programme of programmes ?? (await probeProgrammes(source, diagnostics))) {
    for (const stream of programme.streams.filter(carries)) {
      if (!streams.has(stream.pid)) streams.set(stream.pid, { programme, decoder: decoderFor(stream, programme) });
    }
  }
  if (streams.size === 0) return [];
  for await (const { pid, pts, offset, payload } of readPes(source, streams.keys(), diagnostics)) {
    const stream = streams.get(pid);
    stream?.decoder.push(payload, pts === undefined ? undefined : programmeTime(stream.programme, pts, offset), offset);
  }
  return acrossStreams(
    new Map([...streams].map(([pid, { decoder, programme }]) => [pid, decoder.finish(programme.duration)])),
  );
}
