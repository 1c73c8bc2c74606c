import { readBoxHeader, type BoxHeader } from '../../../bytes/box.js';
import { ByteReader } from '../../../bytes/reader.js';
import { CuepackError } from '../../../model/diagnostics.js';
import type { SourceWindow } from './window.js';

/** The headers of a file's outermost boxes. The last may claim more bytes than there are. */
export async function* topLevelBoxes(
  window: SourceWindow,
  start = 0,
  end = window.source.size,
): AsyncGenerator<BoxHeader> {
  for (let offset = start; offset < end;) {
    const header = readBoxHeader(new ByteReader(await window.read(offset, 16), 'a box header', offset), end - offset);
    if (!/^[\x20-\x7e\xa9]{4}$/.test(header.type)) {
      throw new CuepackError('box-invalid', 'there is no box where one should start', { offset });
    }
    yield header;
    offset += header.size;
  }
}
