/** Teletext's error protection (EN 300 706, 8). The first bit sent is the lowest. */

function isOdd(bits: number): boolean {
  let folded = bits ^ (bits >> 16);
  folded ^= folded >> 8;
  folded ^= folded >> 4;
  // Bit n of the constant is the parity of the number n.
  return ((0x6996 >> (folded & 15)) & 1) === 1;
}

/** Seven bits with odd parity (8.1). */
export const withParity = (code: number): number => (isOdd(code) ? code : code | 0x80);

export const withoutParity = (byte: number): number | undefined => (isOdd(byte) ? byte & 0x7f : undefined);

const HAMMING_8_4 = [0x15, 0x02, 0x49, 0x5e, 0x64, 0x73, 0x38, 0x2f, 0xd0, 0xc7, 0x8c, 0x9b, 0xa1, 0xb6, 0xfd, 0xea];

/** Every byte that is at most one bit away from a code word. */
const NIBBLES = new Map(
  HAMMING_8_4.flatMap((word, nibble) => [0, 1, 2, 4, 8, 16, 32, 64, 128].map((flip) => [word ^ flip, nibble] as const)),
);

/** Hamming 8/4 (8.2). */
export const writeNibble = (nibble: number): number => HAMMING_8_4[nibble & 15] ?? 0;

export const readNibble = (byte: number | undefined): number | undefined => NIBBLES.get(byte ?? -1);

/** The bits that each of the protection bits P1 to P5 covers, itself included (8.3). */
const TESTS = [0x555555, 0x666666, 0x787878, 0x007f80, 0x7f8000];

/** Hamming 24/18: three bytes. */
export function writeTriplet(value: number): number[] {
  let word = ((value & 1) << 2) | ((value & 0xe) << 3) | ((value & 0x7f0) << 4) | ((value & 0x3f800) << 5);
  // The lowest bit that a test covers is its own protection bit.
  for (const test of TESTS) if (!isOdd(word & test)) word |= test & -test;
  if (!isOdd(word)) word |= 1 << 23;
  return [word & 0xff, (word >> 8) & 0xff, word >> 16];
}

/** The 18 bits at `at`, with one wrong bit corrected; nothing if two are wrong. */
export function readTriplet(data: Uint8Array, at: number): number | undefined {
  const sent = (data[at] ?? 0) | ((data[at + 1] ?? 0) << 8) | ((data[at + 2] ?? 0) << 16);
  const wrongBit = TESTS.reduce((sum, test, index) => (isOdd(sent & test) ? sum : sum + 2 ** index), 0);
  if (wrongBit > 23 || (wrongBit !== 0 && isOdd(sent))) return undefined;
  const word = wrongBit === 0 ? sent : sent ^ (1 << (wrongBit - 1));
  return ((word >> 2) & 1) | ((word >> 3) & 0xe) | ((word >> 4) & 0x7f0) | ((word >> 5) & 0x3f800);
}
