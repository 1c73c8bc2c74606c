/** Files that are large in one way each. */
import { formatClock, fromMillis } from '../../src/model/time.js';

export const repeat = (count: number, piece: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => piece(index)).join('');

const clock = (millis: number, mark?: ','): string => formatClock(fromMillis(millis), mark);

/** A cue in milliseconds. */
export type Cue = readonly [start: number, end: number, text: string];
type Cues = (index: number) => Cue;

export const srt = (count: number, cues: Cues): string =>
  repeat(count, (index) => {
    const [start, end, text] = cues(index);
    return `${index + 1}\n${clock(start, ',')} --> ${clock(end, ',')}\n${text}\n\n`;
  });

export const vtt = (count: number, cues: Cues, blocks = ''): string =>
  `WEBVTT\n\n${blocks}\n\n` +
  repeat(count, (index) => {
    const [start, end, text] = cues(index);
    return `${clock(start)} --> ${clock(end)}\n${text}\n\n`;
  });

export const ass = (count: number, cues: Cues, styles = ''): string =>
  `[V4+ Styles]\nFormat: Name, PrimaryColour\n${styles}\n[Events]\nFormat: Start, End, Text\n` +
  repeat(count, (index) => {
    const [start, end, text] = cues(index);
    return `Dialogue: ${clock(start)},${clock(end)},${text}\n`;
  });

export const ttml = (count: number, cues: Cues, head = ''): string =>
  `<tt xmlns="http://www.w3.org/ns/ttml" xmlns:tts="http://www.w3.org/ns/ttml#styling" xml:lang="en"><head>${head}</head><body><div>\n` +
  repeat(count, (index) => {
    const [start, end, text] = cues(index);
    return `<p begin="${start}ms" end="${end}ms">${text}</p>\n`;
  }) +
  '</div></body></tt>\n';

export const ttxt = (count: number): string =>
  '<TextStream version="1.1"><TextStreamHeader><TextSampleDescription/></TextStreamHeader>\n' +
  repeat(count, (index) => `<TextSample sampleTime="${clock(index * 500)}">a</TextSample>\n`) +
  '</TextStream>\n';

/** Roll-up captions, each of two letters, at ten a line. */
export const scc = (count: number): string =>
  'Scenarist_SCC V1.0\n\n00:00:00:00\t9425\n' +
  repeat(
    Math.ceil(count / 10),
    (line) => `${clock(1000 + line * 1000).slice(0, -4)}:00\t${repeat(10, (index) => `94ad c1b${index} `)}\n`,
  );

/** An MP4 file whose movie holds boxes within boxes. */
export function nestedBoxes(depth: number): Buffer {
  const data = Buffer.alloc(16 + depth * 8);
  data.writeUInt32BE(16);
  data.write('ftypisom', 4);
  for (let level = 0; level < depth; level++) {
    data.writeUInt32BE((depth - level) * 8, 16 + level * 8);
    data.write(level === 0 ? 'moov' : 'trak', 20 + level * 8);
  }
  return data;
}
