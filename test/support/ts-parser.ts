/** A small, slow reader of transport streams, written from ISO/IEC 13818-1 and sharing nothing with the product. */

export interface Packet {
  readonly index: number;
  readonly bytes: Buffer;
  readonly pid: number;
  readonly start: boolean;
  readonly counter: number;
  readonly payload?: Buffer;
  /** At 27 MHz. */
  readonly pcr?: number;
}

export function packetsOf(file: Buffer, size = 188): Packet[] {
  return Array.from({ length: Math.floor(file.length / size) }, (_, index) => {
    const first = index * size + (size === 192 ? 4 : 0);
    const bytes = file.subarray(first, first + 188);
    if (bytes[0] !== 0x47) throw new Error(`packet ${index} has no sync byte`);
    const header = bytes.readUInt32BE(0);
    const adaptation = header & 0x20 ? bytes.subarray(5, 5 + bytes[4]!) : undefined;
    const pcr = adaptation?.length && adaptation[0]! & 0x10 ? adaptation.readUIntBE(1, 6) : undefined;
    return {
      index,
      bytes,
      pid: (header >> 8) & 0x1fff,
      start: (header & 0x400000) !== 0,
      counter: header & 15,
      payload: header & 0x10 ? bytes.subarray(adaptation ? 5 + adaptation.length : 4) : undefined,
      pcr: pcr === undefined ? undefined : Math.floor(pcr / 2 ** 15) * 300 + (pcr % 512),
    };
  });
}

export const onPid = (packets: readonly Packet[], pid: number): Packet[] => packets.filter((each) => each.pid === pid);

/** The packets of a PID, grouped from each payload_unit_start_indicator to the next. */
function unitsOf(packets: readonly Packet[], pid: number): { packets: Packet[]; data: Buffer }[] {
  const groups: Packet[][] = [];
  for (const packet of onPid(packets, pid).filter(({ payload }) => payload)) {
    if (packet.start) groups.push([]);
    groups.at(-1)?.push(packet);
  }
  return groups.map((group) => ({ packets: group, data: Buffer.concat(group.map(({ payload }) => payload!)) }));
}

/** The shift register of Annex A, bit by bit. */
export function slowCrc(data: Uint8Array): number {
  let register = 0xffffffff;
  for (const byte of data) {
    for (let bit = 7; bit >= 0; bit--) {
      register = ((register << 1) ^ ((register >>> 31) ^ ((byte >> bit) & 1) ? 0x04c11db7 : 0)) >>> 0;
    }
  }
  return register;
}

/** The whole sections of a PID. One with a wrong CRC throws. */
export function sectionsOf(packets: readonly Packet[], pid: number): Buffer[] {
  return unitsOf(packets, pid).flatMap(({ data }) => {
    const start = 1 + data[0]!;
    const end = start + 3 + (data.readUInt16BE(start + 1) & 0xfff);
    if (end > data.length) return [];
    if (slowCrc(data.subarray(start, end)) !== 0) throw new Error(`a section on PID ${pid} has a wrong CRC`);
    return [data.subarray(start, end)];
  });
}

export interface Pmt {
  readonly number: number;
  readonly version: number;
  /** In hex. */
  readonly info: string;
  readonly streams: { type: number; pid: number; info: string }[];
}

export function pmtsOf(packets: readonly Packet[], pid = 0x1000): Pmt[] {
  return sectionsOf(packets, pid).map((section) => {
    let at = 10;
    const loop = (): string => {
      const start = at + 2;
      at = start + (section.readUInt16BE(at) & 0xfff);
      return section.toString('hex', start, at);
    };
    const pmt: Pmt = { number: section.readUInt16BE(3), version: (section[5]! >> 1) & 31, info: loop(), streams: [] };
    while (at < section.length - 4) {
      const [type, streamPid] = [section[at]!, section.readUInt16BE(at + 1) & 0x1fff];
      at += 3;
      pmt.streams.push({ type, pid: streamPid, info: loop() });
    }
    return pmt;
  });
}

export interface ParsedPes {
  readonly bytes: Buffer;
  readonly payload: Buffer;
  readonly pts: number;
  readonly packets: readonly Packet[];
}

export const pesOf = (packets: readonly Packet[], pid: number): ParsedPes[] =>
  unitsOf(packets, pid).map(({ packets: own, data }) => ({
    bytes: data,
    payload: data.subarray(9 + data[8]!),
    pts: ((data[9]! >> 1) & 7) * 2 ** 30 + (data.readUInt16BE(10) >> 1) * 2 ** 15 + (data.readUInt16BE(12) >> 1),
    packets: own,
  }));

/** Seconds from `originPts` to a 90 kHz value, by the shorter way round the clock. */
export const secondsAfter = (originPts: number, ticks: number): number =>
  (((ticks - originPts + 2 ** 33 + 2 ** 32) % 2 ** 33) - 2 ** 32) / 90_000;

/** Gives the programme time at which a packet has arrived, by the PCRs on either side of it. */
export function arrivalClock(packets: readonly Packet[], originPts: number): (packet: Packet) => number {
  const stamps = packets.filter(({ pcr }) => pcr !== undefined);
  return ({ index }) => {
    const after = stamps.findIndex((stamp) => stamp.index > index);
    const [a, b] = (after === -1 ? stamps.slice(-2) : stamps.slice(Math.max(after, 1) - 1)) as [Packet, Packet];
    const [from, to] = [secondsAfter(originPts, a.pcr! / 300), secondsAfter(originPts, b.pcr! / 300)];
    return from + ((to - from) * (index + 1 - a.index)) / (b.index - a.index);
  };
}

/** The indexes of packets whose continuity_counter does not follow on. */
export function counterBreaks(packets: readonly Packet[]): number[] {
  const last = new Map<number, number>();
  return packets.flatMap(({ pid, counter, payload, index }) => {
    if (pid === 0x1fff || !payload) return [];
    const before = last.get(pid);
    last.set(pid, counter);
    return before === undefined || counter === (before + 1) % 16 ? [] : [index];
  });
}

export interface Delivery {
  /** The least time by which a sample is through a 10 kb/s input before it is shown. */
  readonly margin: number;
  /** The most bytes of samples that have arrived and are not yet shown. */
  readonly peak: number;
}

/** Delivery of the ISO/IEC 14496-17 text on `pid`, whose PES payloads start with `skip` bytes of SL header. */
export function deliveryOf(packets: readonly Packet[], pid: number, originPts: number, skip: number): Delivery {
  const arrival = arrivalClock(packets, originPts);
  const held: { until: number; bytes: number }[] = [];
  let [clock, margin, peak] = [-Infinity, Infinity, 0];
  for (const { pts, bytes, payload, packets: own } of pesOf(packets, pid)) {
    const ttus = payload.subarray(skip);
    const isSample = new Uint8Array(ttus.length);
    for (let at = 0, end; at < ttus.length; at = end) {
      end = at + 1 + ttus.readUInt16BE(at + 1);
      isSample.fill(1, at + [Infinity, 9, 10, 7, 7, Infinity][ttus[at]! & 7]!, end);
    }
    const until = secondsAfter(originPts, pts);
    let position = ttus.length - bytes.length;
    for (const packet of own) {
      const part = isSample.subarray(Math.max(position, 0), (position += packet.payload!.length));
      const time = arrival(packet);
      clock = Math.max(clock, time) + part.length / 1250;
      held.push({ until, bytes: part.reduce((sum, flag) => sum + flag, 0) });
      while (held[0] && held[0].until <= time + 1e-9) held.shift();
      peak = Math.max(
        peak,
        held.reduce((sum, each) => sum + each.bytes, 0),
      );
    }
    margin = Math.min(margin, until - clock);
  }
  return { margin, peak };
}
