import { PACKET_BYTES } from '../packet.js';

const PARITY_BYTES = 16;

/** In GF(256), with the field polynomial x^8 + x^4 + x^3 + x^2 + 1. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 7; bit >= 0; bit--) product = (product << 1) ^ (product & 0x80 ? 0x11d : 0) ^ ((b >> bit) & 1 ? a : 0);
  return product;
}

/** (x + 1)(x + 2)(x + 2^2)…(x + 2^15), highest power first. */
function generator(): number[] {
  let polynomial = [1];
  for (let root = 1; polynomial.length <= PARITY_BYTES; root = multiply(root, 2)) {
    const lower = polynomial;
    polynomial = [...lower, 0].map((value, index) => value ^ multiply(lower[index - 1] ?? 0, root));
  }
  return polynomial;
}

let products: readonly Uint8Array[] | undefined;

/** The Reed-Solomon (204, 188) parity of the packet at `at` (ETSI EN 300 421, 4.4.2). */
export function parityOf(data: Buffer, at: number): Buffer {
  if (!products) {
    const coefficients = generator().slice(1);
    products = Array.from({ length: 256 }, (_, factor) => Uint8Array.from(coefficients, (c) => multiply(c, factor)));
  }
  const parity = Buffer.alloc(PARITY_BYTES);
  for (let index = 0; index < PACKET_BYTES; index++) {
    const row = products[(data[at + index] ?? 0) ^ (parity[0] ?? 0)];
    for (let place = 0; place < PARITY_BYTES; place++) parity[place] = (parity[place + 1] ?? 0) ^ (row?.[place] ?? 0);
  }
  return parity;
}
