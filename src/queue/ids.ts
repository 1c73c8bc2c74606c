import { randomBytes } from 'node:crypto';

export const ID_PATTERN = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

let lastTick = 0n;

/** A version 7 UUID (RFC 9562, 5.7), so ids sort by age. Its 12-bit counter keeps one process's ids in order. */
export function newId(): string {
  const now = BigInt(Date.now()) << 12n;
  lastTick = now > lastTick ? now : lastTick + 1n;
  const tick = lastTick.toString(16).padStart(15, '0');
  const random = randomBytes(8);
  random.writeUInt8(0x80 | (random.readUInt8(0) & 0x3f), 0);
  const tail = random.toString('hex');
  return `${tick.slice(0, 8)}-${tick.slice(8, 12)}-7${tick.slice(12)}-${tail.slice(0, 4)}-${tail.slice(4)}`;
}

/** When an id was made, in milliseconds since the epoch. */
export const timeOf = (id: string): number => parseInt(id.slice(0, 8) + id.slice(9, 13), 16);

/** Sorts after every id made before `time` and before every other. */
export function idBoundary(time: number): string {
  const hex = Math.max(0, Math.floor(time)).toString(16).padStart(12, '0');
  return `${hex.slice(0, 8)}-${hex.slice(8)}`;
}
