import { asBuffer } from '../bytes/reader.js';
import { readDescription, writeDescription } from '../formats/tx3g/description.js';
import { WHITE } from '../formats/tx3g/runs.js';
import { CuepackError } from '../model/diagnostics.js';
import type { IndexedDescription, TextConfig } from './config.js';
import { IN_BAND_INDICES, WINDOW_SIZE } from './description-window.js';

/** Stands in for a description that never came or cannot be read, so that the text is kept. */
export const plainDescription = ({ width, height }: TextConfig): Uint8Array =>
  writeDescription({
    displayFlags: 0,
    horizontalJustification: 1,
    verticalJustification: -1,
    background: 0,
    box: { top: 0, left: 0, bottom: Math.min(height, 0x7fff), right: Math.min(width, 0x7fff) },
    style: { start: 0, end: 0, fontId: 1, face: 0, size: 18, color: WHITE },
    fonts: [{ id: 1, name: 'Sans-Serif' }],
  });

export function isTx3gDescription(data: Uint8Array): boolean {
  try {
    readDescription(data);
    return asBuffer(data).readUInt32BE(0) === data.length;
  } catch (error) {
    if (error instanceof CuepackError) return false;
    throw error;
  }
}

/** The track's descriptions. One that comes again after the window has dropped it keeps its number. */
export function numberDescriptions(received: readonly IndexedDescription[], isSound: (data: Uint8Array) => boolean) {
  const descriptions: Uint8Array[] = [];
  const numbers = new Map<IndexedDescription | undefined, number>();
  const byContents = new Map<string, number>();
  const wrapped = new Set(received.map(({ index }) => index)).size < received.length;
  for (const description of received) {
    if (!isSound(description.data)) continue;
    const key = `${wrapped ? '' : description.index} ${asBuffer(description.data).toString('latin1')}`;
    const number = byContents.get(key) ?? descriptions.push(description.data) - 1;
    byContents.set(key, number);
    numbers.set(description, number);
  }
  return { descriptions, numbers };
}

/** The descriptions by index, less those in-band if the window has moved so far that an index may have changed its meaning. */
export function unchanging(received: readonly IndexedDescription[]): Map<number, IndexedDescription> {
  const byIndex = new Map(received.map((each) => [each.index, each]));
  const inBand = [...byIndex.keys()].filter((index) => index < IN_BAND_INDICES);
  if (Math.max(...inBand) - Math.min(...inBand) >= WINDOW_SIZE) for (const index of inBand) byIndex.delete(index);
  return byIndex;
}
