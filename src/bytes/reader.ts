import { CuepackError } from '../model/diagnostics.js';

/** The same memory as a Buffer, without a copy. */
export const asBuffer = (data: Uint8Array): Buffer =>
  Buffer.isBuffer(data) ? data : Buffer.from(data.buffer, data.byteOffset, data.length);

/** Reads big-endian binary data. Reading past the end is a `truncated` error that names `what` and the offset. */
export class ByteReader {
  private readonly buffer: Buffer;
  private next = 0;

  /** `base` is where `data` starts in its file. */
  constructor(
    data: Uint8Array,
    readonly what = 'the data',
    private readonly base = 0,
  ) {
    this.buffer = asBuffer(data);
  }

  /** The offset in the file of the next byte. */
  get offset(): number {
    return this.base + this.next;
  }

  get remaining(): number {
    return this.buffer.length - this.next;
  }

  u8(): number {
    return this.buffer.readUInt8(this.take(1));
  }

  u16(): number {
    return this.buffer.readUInt16BE(this.take(2));
  }

  u24(): number {
    return this.buffer.readUIntBE(this.take(3), 3);
  }

  u32(): number {
    return this.buffer.readUInt32BE(this.take(4));
  }

  u64(): bigint {
    return this.buffer.readBigUInt64BE(this.take(8));
  }

  s8(): number {
    return this.buffer.readInt8(this.take(1));
  }

  s16(): number {
    return this.buffer.readInt16BE(this.take(2));
  }

  s32(): number {
    return this.buffer.readInt32BE(this.take(4));
  }

  s64(): bigint {
    return this.buffer.readBigInt64BE(this.take(8));
  }

  /** A view of the next bytes, not a copy. */
  bytes(count: number): Uint8Array {
    return this.buffer.subarray(this.take(count), this.next);
  }

  rest(): Uint8Array {
    return this.bytes(this.remaining);
  }

  skip(count: number): this {
    this.take(count);
    return this;
  }

  ascii(count: number): string {
    return this.buffer.toString('latin1', this.take(count), this.next);
  }

  utf8(count = this.remaining): string {
    return this.buffer.toString('utf8', this.take(count), this.next);
  }

  /** UTF-8 up to a NUL, or to the end where the writer left the NUL out. */
  cString(): string {
    const nul = this.buffer.indexOf(0, this.next);
    if (nul === -1) return this.utf8();
    const text = this.utf8(nul - this.next);
    this.skip(1);
    return text;
  }

  /** A reader of the next `count` bytes only. */
  part(count: number, what = this.what): ByteReader {
    const base = this.offset;
    return new ByteReader(this.bytes(count), what, base);
  }

  /** Refuses a declared count of entries that cannot fit, before anything is allocated for them. */
  entries(count: number, bytesEach: number): number {
    this.need(count * bytesEach);
    return count;
  }

  private need(count: number): void {
    if (count >= 0 && count <= this.remaining) return;
    const message = `${this.what} is cut short or damaged: ${count} more bytes are needed and ${this.remaining} are left`;
    throw new CuepackError('truncated', message, { offset: this.offset });
  }

  private take(count: number): number {
    this.need(count);
    this.next += count;
    return this.next - count;
  }
}
