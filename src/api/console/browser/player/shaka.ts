import type Typings from 'shaka-player/dist/shaka-player.compiled-es2021.js';
import { urlOf } from '../api.js';
import { h } from '../dom.js';
import { type Cause, causeOf, Fault } from '../fault.js';

export type Shaka = typeof Typings.default;
export type Player = InstanceType<Shaka['Player']>;
export type Cue = InstanceType<Shaka['text']['Cue']>;
export type TextTrack = ReturnType<Player['getTextTracks']>[number];

declare const shaka: Shaka;

let loading: Promise<Shaka> | undefined;

/** Shaka Player is most of the console's weight, so it is fetched only when something is played. */
export function loadShaka(): Promise<Shaka> {
  loading ??= new Promise((resolve, reject) => {
    const script = h('script', { src: urlOf('console/player/shaka-player.js') });
    script.onload = () => {
      shaka.polyfill.installAll();
      resolve(shaka);
    };
    script.onerror = () => {
      loading = undefined;
      reject(new Fault({ message: 'the player cannot be fetched from the service' }));
    };
    document.head.append(script);
  });
  return loading;
}

/** The compiled player's errors have only a number. */
export function playerCause(error: unknown): Cause {
  if (typeof shaka === 'undefined' || !(error instanceof shaka.util.Error)) return causeOf(error);
  const code = Number(error.code);
  const codes = Object.entries<unknown>(shaka.util.Error.Code);
  const name = codes.find(([, value]) => value === code)?.[0] ?? '';
  return { message: `Shaka Player: ${name.toLowerCase().replaceAll('_', ' ')} (error ${code})` };
}
