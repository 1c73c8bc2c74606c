import { ByteWriter } from '../../src/bytes/writer.js';
import { writePat, writePmt } from '../../src/containers/ts/tables.js';
import type { TeletextPes } from '../../src/formats/teletext/write.js';
import { toTicks } from '../../src/model/time.js';

export interface TeletextService {
  readonly descriptor: Uint8Array;
  readonly units: readonly TeletextPes[];
}

const PMT_PID = 0x20;
const PCR_PID = 0x21;
const FIRST_TELETEXT_PID = 0x1000;
export const ORIGIN_SECONDS = 10;

/** A bare transport stream of teletext, with a PCR ahead of each PES. */
export function teletextStream(services: readonly TeletextService[], { tables = true } = {}): Uint8Array {
  const out = new ByteWriter();
  const counters = new Map<number, number>();
  const send = (pid: number, unit: Uint8Array): void => {
    for (let at = 0; at < unit.length; at += 184) {
      const [counter, part] = [counters.get(pid) ?? 0, unit.subarray(at, at + 184)];
      counters.set(pid, (counter + 1) & 15);
      out
        .u8(0x47)
        .u16((at === 0 ? 0x4000 : 0) | pid)
        .u8(0x10 | counter)
        .bytes(part)
        .fill(0xff, 184 - part.length);
    }
  };
  const streams = services.map(({ descriptor }, index) => ({
    pid: FIRST_TELETEXT_PID + index,
    streamType: 6,
    descriptors: [{ tag: 0x56, body: descriptor }],
  }));
  const pmt = writePmt({ number: 1, pmtPid: PMT_PID, version: 0, pcrPid: PCR_PID, descriptors: [], streams });
  const all = services.flatMap(({ units }, index) =>
    units.map((unit) => ({ ...unit, pid: FIRST_TELETEXT_PID + index })),
  );
  for (const { time, payload, pid } of all.sort((a, b) => a.time - b.time)) {
    const pts = toTicks(time, 90_000) + ORIGIN_SECONDS * 90_000;
    if (tables) {
      send(0, Uint8Array.of(0, ...writePat([{ number: 1, pmtPid: PMT_PID }])));
      send(PMT_PID, Uint8Array.of(0, ...pmt));
      out
        .u8(0x47)
        .u16(PCR_PID)
        .u8(0x20)
        .u8(183)
        .u8(0x10)
        .u32((pts - 1800) >> 1)
        .u16(0x7e00)
        .fill(0xff, 176);
    }
    const pes = new ByteWriter()
      .u32(0x1bd)
      .u16(39 + payload.length)
      .u8(0x84)
      .u8(0x80)
      .u8(0x24);
    pes
      .u8(0x21)
      .u16(((pts >> 15) << 1) | 1)
      .u16(((pts & 0x7fff) << 1) | 1)
      .fill(0xff, 31)
      .bytes(payload);
    send(pid, pes.finish());
  }
  return out.finish();
}
