/**
 * The fields of a transport packet (ISO/IEC 13818-1, 2.4.3.2 and 2.4.3.4), read in place: `at` is the index of its
 * sync byte in `data`. A programme has millions of packets, so none of them becomes an object.
 */

export const PACKET_BYTES = 188;
export const PAYLOAD_BYTES = 184;
export const SYNC_BYTE = 0x47;
export const PAT_PID = 0;
export const NULL_PID = 0x1fff;
export const PID_COUNT = 0x2000;

export const pidOf = (data: Buffer, at: number): number => (((data[at + 1] ?? 0) & 0x1f) << 8) | (data[at + 2] ?? 0);
export const isDamaged = (data: Buffer, at: number): boolean => ((data[at + 1] ?? 0) & 0x80) !== 0;
export const startsUnit = (data: Buffer, at: number): boolean => ((data[at + 1] ?? 0) & 0x40) !== 0;
export const isScrambled = (data: Buffer, at: number): boolean => ((data[at + 3] ?? 0) & 0xc0) !== 0;
export const hasPayload = (data: Buffer, at: number): boolean => ((data[at + 3] ?? 0) & 0x10) !== 0;
export const counterOf = (data: Buffer, at: number): number => (data[at + 3] ?? 0) & 0x0f;

export const hasAdaptation = (data: Buffer, at: number): boolean => ((data[at + 3] ?? 0) & 0x20) !== 0;

const adaptationFlags = (data: Buffer, at: number): number =>
  hasAdaptation(data, at) && data[at + 4] !== 0 ? (data[at + 5] ?? 0) : 0;

export const signalsDiscontinuity = (data: Buffer, at: number): boolean => (adaptationFlags(data, at) & 0x80) !== 0;
export const signalsRandomAccess = (data: Buffer, at: number): boolean => (adaptationFlags(data, at) & 0x40) !== 0;

export const hasPcr = (data: Buffer, at: number): boolean =>
  (adaptationFlags(data, at) & 0x10) !== 0 && (data[at + 4] ?? 0) >= 7 && !isDamaged(data, at);

/** In 90 kHz ticks, with the 27 MHz extension as the fraction. */
export function pcrOf(data: Buffer, at: number): number {
  const low = data.readUInt16BE(at + 10);
  return data.readUInt32BE(at + 6) * 2 + (low >> 15) + (low & 0x1ff) / 300;
}

/** The index of the first payload byte; that of the packet's end if there is none. */
export function payloadStart(data: Buffer, at: number): number {
  if (!hasPayload(data, at)) return at + PACKET_BYTES;
  return at + (hasAdaptation(data, at) ? Math.min(5 + (data[at + 4] ?? 0), PACKET_BYTES) : 4);
}

export const payloadOf = (data: Buffer, at: number): Buffer => data.subarray(payloadStart(data, at), at + PACKET_BYTES);

/** `0x0100`, as PIDs, tags and types are written in messages. */
export const hexCode = (value: number, digits = 2): string =>
  `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;

export const pidName = (pid: number): string => `PID ${pid} (${hexCode(pid, 4)})`;
