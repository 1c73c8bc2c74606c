import type { ByteSource } from '../../../bytes/source.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { unwrapClock } from '../clock.js';
import { pidName, pidOf } from '../packet.js';
import { eachPacket, readRuns, warnOfSync } from './framing.js';
import { PesAssembler, type Pes } from './pes-assembler.js';

export type { Pes } from './pes-assembler.js';

/**
 * The PES packets of `pids`, in the order that they end. PTS and DTS keep counting where the 33-bit clock wraps;
 * `programmeTime` also follows discontinuities. Whatever is missing is a warning.
 */
export async function* readPes(
  source: ByteSource,
  pids: Iterable<number>,
  diagnostics: Diagnostics,
): AsyncGenerator<Pes> {
  const ready: Pes[] = [];
  let latest: number | undefined;
  const onPes = (pes: Pes): void => {
    if (pes.pts === undefined) ready.push(pes);
    else {
      const pts = (latest = unwrapClock(pes.pts, latest ?? pes.pts));
      ready.push({ ...pes, pts, dts: pes.dts === undefined ? undefined : unwrapClock(pes.dts, pts) });
    }
  };
  const assemblers = new Map<number, PesAssembler>();
  for (const pid of pids) {
    const onLoss = (cause: string, offset: number): void =>
      diagnostics.warn('ts-data-lost', `${pidName(pid)}: ${cause}, so what it carried here is lost`, { offset });
    assemblers.set(pid, new PesAssembler(pid, onPes, onLoss));
  }
  const visit = (data: Buffer, at: number, offset: number): void =>
    assemblers.get(pidOf(data, at))?.push(data, at, offset);
  for await (const run of readRuns(source, warnOfSync(diagnostics))) {
    eachPacket(run, visit);
    yield* ready.splice(0);
  }
  for (const assembler of assemblers.values()) assembler.end();
  yield* ready;
}
