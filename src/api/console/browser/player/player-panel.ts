import type { Job } from '../api.js';
import { fill, h, labelled, select } from '../dom.js';
import { faultBox } from '../fault.js';
import { type Output, playableOutputs, unplayableCodecs } from './codecs.js';
import { CueList } from './cue-list.js';
import { type Playback, type Stage, startPlayback } from './playback.js';
import { screen } from './screen.js';
import { type Player, playerCause, type TextTrack } from './shaka.js';

const NOTHING_TO_PLAY =
  'Browsers play only WebVTT and TTML, in DASH or HLS. Add such an output to a job to see its text here.';
const SEARCH_BACK_SECONDS = 30;

/** HLS gives a track the same label in each of its codecs. */
function trackName(track: TextTrack, all: readonly TextTrack[]): string {
  const { label, language, codecs } = track;
  const hasTwin = all.some((other) => other !== track && other.label === label && other.language === language);
  return [label, language, hasTwin && codecs?.startsWith('stpp') && 'stpp'].filter(Boolean).join(' · ');
}

/** Names the codecs that were written and are missing from the menu, so that nobody takes a track for lost. */
function unplayable(job: Job, output: Output): string {
  const others = unplayableCodecs(job, output);
  return others.length > 0 ? ` Browsers' players do not show ${others.join(' or ')}.` : '';
}

/** A job's DASH or HLS output in Shaka Player. It is released when `signal` aborts. */
export function playerPanel(job: () => Job, signal: AbortSignal): HTMLElement {
  const outputs = playableOutputs(job());
  if (outputs.length === 0) return h('p', { class: 'card note' }, NOTHING_TO_PLAY);

  const video = h('video', { playsinline: true });
  const cues = new CueList(video);
  const manifests = select(outputs.map(({ type, path }) => [path, `${type.toUpperCase()} · ${path}`]));
  const tracks = select([], { disabled: true });
  const [note, faults] = [h('p', { class: 'note' }, 'Loading the player…'), h('div')];
  let player: Player | undefined;
  /** Loads and releases take turns, since they share the video element. */
  let turn = Promise.resolve();

  const view = screen(video, (direction) => {
    if (cues.step(direction)) return;
    // No cue lies that way in what has been loaded, so the search goes on beyond it.
    const { start = video.currentTime, end = video.currentTime } = player?.getBufferedInfo().text[0] ?? {};
    video.currentTime = direction === 1 ? end - 0.1 : Math.max(0, start - SEARCH_BACK_SECONDS);
  });
  const stage: Stage = {
    video,
    frame: view.frame,
    decoded: (decoded) => cues.add(decoded),
    starting: offerTracks,
    cleared: () => cues.clear(),
    failed: (cause) => fill(faults, faultBox('The player failed', cause)),
  };

  function chooseTrack(): void {
    player?.selectTextTrack(player.getTextTracks().find(({ id }) => String(id) === tracks.value));
  }

  function offerTracks(starting: Player): void {
    const before = tracks.selectedOptions[0]?.text;
    const found = starting.getTextTracks();
    fill(
      tracks,
      found.map((track) => h('option', { value: track.id }, trackName(track, found))),
    );
    const first = found.find((track) => trackName(track, found) === before) ?? found.find(({ primary }) => primary);
    if (first) tracks.value = String(first.id);
    const { language = '', forced = false } = first ?? found[0] ?? {};
    starting.configure({ preferredText: [{ language, forced, role: '', format: '' }] });
  }

  function describe(playback: Playback, output: Output): void {
    tracks.disabled = tracks.length === 0;
    chooseTrack();
    const { clock } = playback;
    const hasPicture = playback.player.getVideoTracks().length > 0;
    view.show({ clock: !hasPicture, sound: clock === undefined && playback.player.getAudioTracks().length > 0 });
    const standIn = clock === undefined ? '' : ` ${clock}, so a clock stands in.`;
    note.textContent = `Played by Shaka Player.${standIn}${unplayable(job(), output)}`;
  }

  async function open(): Promise<void> {
    const { currentTime: time, paused } = video;
    await player?.destroy();
    player = undefined;
    const output = outputs[manifests.selectedIndex];
    if (signal.aborted || !output) return;
    fill(faults);
    cues.clear();
    const playback = await startPlayback(job, output, { stage, time, signal });
    player = playback.player;
    describe(playback, output);
    // A pause may interrupt the start, which is no fault.
    if (!paused) video.play().catch(() => undefined);
  }

  function reopen(): void {
    turn = turn.then(open).catch((error: unknown) => {
      note.textContent = '';
      stage.failed(playerCause(error));
    });
  }

  tracks.addEventListener('change', chooseTrack);
  manifests.addEventListener('change', () => {
    tracks.disabled = true;
    reopen();
  });
  signal.addEventListener('abort', reopen);
  reopen();

  const side = h(
    'div',
    { class: 'side' },
    labelled('Track', tracks),
    outputs.length > 1 && labelled('Output', manifests),
  );
  side.append(cues.element);
  return h('div', { class: 'page' }, faults, h('div', { class: 'card player' }, view.element, side), note);
}
