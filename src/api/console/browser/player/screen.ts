import { button, h } from '../dom.js';
import { clockTime } from '../wording.js';

const SKIP_SECONDS: Readonly<Record<string, number>> = { ArrowLeft: -5, ArrowRight: 5, PageDown: -60, PageUp: 60 };

export interface Screen {
  readonly element: HTMLElement;
  /** Holds the video and the text over it. */
  readonly frame: HTMLElement;
  /** Says whether the clock stands in for the picture, and whether there is anything to hear. */
  show(what: { readonly clock: boolean; readonly sound: boolean }): void;
}

/** The picture or its clock, and the controls under it. `step` goes to a neighbouring cue. */
export function screen(video: HTMLVideoElement, step: (direction: -1 | 1) => void): Screen {
  const clock = h('div', { class: 'clock', 'aria-hidden': 'true' });
  const frame = h('div', { class: 'frame' }, video, clock);
  const toggle = (): void => {
    // A load or a pause may interrupt a start, which is no fault.
    if (video.paused) video.play().catch(() => undefined);
    else video.pause();
  };
  const play = button('Play', toggle, { class: 'primary play' });
  const mute = button('Mute', () => (video.muted = !video.muted));
  const position = h('input', { type: 'range', min: 0, max: 0, step: 'any', value: 0, 'aria-label': 'Position' });
  const time = h('span', { class: 'time' });

  function update(): void {
    const [now, end] = [video.currentTime, Number.isFinite(video.duration) ? video.duration : 0];
    clock.textContent = clockTime(now, 3);
    time.textContent = position.ariaValueText = `${clockTime(now, 0)} / ${clockTime(end, 0)}`;
    [position.max, position.value] = [String(end), String(now)];
    const [playLabel, muteLabel] = [video.paused ? 'Play' : 'Pause', video.muted ? 'Unmute' : 'Mute'];
    if (play.textContent !== playLabel) play.textContent = playLabel;
    if (mute.textContent !== muteLabel) mute.textContent = muteLabel;
  }

  function animate(): void {
    update();
    if (!video.paused && video.isConnected) requestAnimationFrame(animate);
  }

  for (const type of ['durationchange', 'emptied', 'pause', 'seeking', 'seeked', 'volumechange']) {
    video.addEventListener(type, update);
  }
  video.addEventListener('play', animate);
  frame.addEventListener('click', toggle);
  position.addEventListener('input', () => (video.currentTime = position.valueAsNumber));
  position.addEventListener('keydown', (event) => {
    const skip = SKIP_SECONDS[event.key];
    if (skip === undefined && event.key !== ' ') return;
    event.preventDefault();
    if (skip === undefined) toggle();
    else video.currentTime += skip;
  });
  update();

  const steps = [
    button('‹ Cue', () => step(-1), { 'aria-label': 'Previous cue' }),
    button('Cue ›', () => step(1), { 'aria-label': 'Next cue' }),
  ];
  return {
    element: h('div', { class: 'screen' }, frame, h('div', { class: 'controls' }, play, steps, position, time, mute)),
    frame,
    show(what) {
      [clock.hidden, mute.hidden] = [!what.clock, !what.sound];
    },
  };
}
