/** Builds big-endian binary data in one growing buffer. A value that does not fit its field is a bug, and throws. */
export class ByteWriter {
  private buffer: Buffer;
  private end = 0;

  constructor(capacity = 256) {
    this.buffer = Buffer.allocUnsafe(capacity);
  }

  get length(): number {
    return this.end;
  }

  u8(value: number): this {
    this.end = this.room(1).writeUInt8(value, this.end);
    return this;
  }

  u16(value: number): this {
    this.end = this.room(2).writeUInt16BE(value, this.end);
    return this;
  }

  u24(value: number): this {
    this.end = this.room(3).writeUIntBE(value, this.end, 3);
    return this;
  }

  u32(value: number): this {
    this.end = this.room(4).writeUInt32BE(value, this.end);
    return this;
  }

  u64(value: number | bigint): this {
    if (typeof value === 'number') return this.u32(Math.floor(value / 2 ** 32)).u32(value % 2 ** 32);
    this.end = this.room(8).writeBigUInt64BE(value, this.end);
    return this;
  }

  s8(value: number): this {
    this.end = this.room(1).writeInt8(value, this.end);
    return this;
  }

  s16(value: number): this {
    this.end = this.room(2).writeInt16BE(value, this.end);
    return this;
  }

  s32(value: number): this {
    this.end = this.room(4).writeInt32BE(value, this.end);
    return this;
  }

  bytes(data: Uint8Array): this {
    this.room(data.length).set(data, this.end);
    this.end += data.length;
    return this;
  }

  fill(value: number, count: number): this {
    this.room(count).fill(value, this.end, this.end + count);
    this.end += count;
    return this;
  }

  /** A four-character code, or any other text of one byte a character. */
  ascii(text: string): this {
    const buffer = this.room(text.length);
    for (let index = 0; index < text.length; index++) buffer[this.end++] = text.charCodeAt(index);
    return this;
  }

  utf8(text: string): this {
    const written = this.room(Buffer.byteLength(text)).write(text, this.end);
    this.end += written;
    return this;
  }

  /** UTF-8 with a closing NUL. */
  cString(text: string): this {
    return this.utf8(text).u8(0);
  }

  /** Fills in a field of `size` bytes that was written earlier, once its value is known. */
  patch(position: number, size: 1 | 2 | 3 | 4, value: number): this {
    this.buffer.writeUIntBE(value, position, size);
    return this;
  }

  /** What has been written, without a copy. */
  finish(): Uint8Array {
    return this.buffer.subarray(0, this.end);
  }

  private room(count: number): Buffer {
    if (this.end + count > this.buffer.length) {
      const grown = Buffer.allocUnsafe(Math.max(this.buffer.length * 2, this.end + count));
      this.buffer.copy(grown, 0, 0, this.end);
      this.buffer = grown;
    }
    return this.buffer;
  }
}
