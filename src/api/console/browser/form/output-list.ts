import { h } from '../dom.js';
import { fieldsFor, switched, type Values } from './fields.js';
import type { JobSchema } from './job-schema.js';

/** A type that is not listed here is offered all the same, under its own name. */
const TITLES: Readonly<Record<string, readonly [string, string]>> = {
  dash: ['DASH', 'Segments and an MPD'],
  hls: ['HLS', 'Segments and playlists'],
  ts: ['Transport stream', 'MPEG-2, for broadcast'],
  rtp: ['RTP', 'An SDP and a capture'],
};

const FIRST = ['codecs', 'carriage', 'payload'];

export interface OutputList {
  readonly element: HTMLElement;
  turnOn(type: string): void;
  read(): Values[];
}

export function outputList({ outputs }: JobSchema): OutputList {
  const choices = Array.from(outputs, ([type, properties]) => {
    const [title = type, hint] = TITLES[type] ?? [];
    return { type, ...switched(title, fieldsFor(properties, FIRST, false), hint) };
  });
  const turnOn = (type: string): void => {
    for (const choice of choices) if (choice.type === type) choice.box.checked = true;
  };
  turnOn('dash');
  return {
    element: h(
      'div',
      { class: 'outputs' },
      choices.map(({ element }) => element),
    ),
    turnOn,
    read: () => choices.flatMap((choice) => (choice.box.checked ? [{ type: choice.type, ...choice.read() }] : [])),
  };
}
