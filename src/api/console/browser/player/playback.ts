import type { Shape } from '../../../schemas.js';
import { type Job, json, signedUrl } from '../api.js';
import { type Cause, Fault } from '../fault.js';
import { dashManifest } from './clock-dash.js';
import { hlsManifest } from './clock-hls.js';
import type { Output } from './codecs.js';
import { type Cue, loadShaka, type Player, playerCause } from './shaka.js';

export interface Stage {
  readonly video: HTMLVideoElement;
  readonly frame: HTMLElement;
  /** The moment to prefer a track: Shaka Player cannot time HLS text by media that it took in before there was one. */
  starting(player: Player): void;
  decoded(cues: readonly Cue[]): void;
  /** The player has let go of all cues, for a seek or another track. */
  cleared(): void;
  failed(cause: Cause): void;
}

export interface Playback {
  readonly player: Player;
  /** Why the clock runs in place of the programme, if it does. */
  readonly clock?: string;
}

const SIGNED_FOLDER = /^.*\/v1\/signed\/[^/]+\/[^/]+\//;

const causeOfEvent = (event: Event): Cause => playerCause((event as CustomEvent<unknown>).detail);

/** The folders of a job's tracks. An attached manifest also lists others, and may place these on the title's host. */
async function trackFolders({ id }: Job): Promise<string[]> {
  const { files } = await json<Shape<'FileList'>>(`v1/jobs/${id}/files`);
  return [...new Set(files.flatMap(({ path }) => /^.*\//.exec(path) ?? []))];
}

interface Title {
  readonly path: string;
  /** Taken for the manifest at `path`. */
  readonly replacement?: string;
  /** Fetched from this service, wherever the manifest places them. */
  readonly folders: readonly string[];
}

/** A player that tells the stage what it decodes. */
async function newPlayer(job: () => Job, stage: Stage, { path, replacement, folders }: Title): Promise<Player> {
  const shaka = await loadShaka();
  class ReportingDisplayer extends shaka.text.UITextDisplayer {
    override append(cues: Cue[]): void {
      super.append(cues);
      stage.decoded(cues);
    }
    override remove(start: number, end: number): boolean {
      if (end === Infinity) stage.cleared();
      return Boolean(super.remove(start, end));
    }
  }
  const player = new shaka.Player();
  player.setVideoContainer(stage.frame);
  player.configure({
    textDisplayFactory: (owner: Player) => new ReportingDisplayer(owner),
    textDisplayer: { suspendRenderingWhenHidden: false },
    streaming: {
      // Far enough ahead to list the next cues, where that costs only silence.
      bufferingGoal: replacement === undefined ? 30 : 120,
      // If a seek aborts a text track's prefetched init segment, Shaka Player 5.2 reuses it for ever and shows no text.
      segmentPrefetchLimit: 0,
    },
  });
  player.addEventListener('streaming', () => stage.starting(player));
  const network = player.getNetworkingEngine();
  const pathIn = (uri: string): string | undefined => {
    if (uri.includes(`/v1/signed/${job().id}/`)) return uri.replace(SIGNED_FOLDER, '');
    const folder = folders.find((each) => uri.includes(`/${each}`));
    return folder && uri.slice(uri.lastIndexOf(folder));
  };
  // Each request takes the newest signature, since a long programme may outlast one.
  network?.registerRequestFilter((_, request) => {
    request.uris = request.uris.map((uri) => {
      const own = pathIn(uri);
      return own === undefined ? uri : signedUrl(job(), '') + own;
    });
  });
  network?.registerResponseFilter((_, response) => {
    const isManifest = pathIn(response.originalUri) === pathIn(signedUrl(job(), path));
    if (replacement !== undefined && isManifest) response.data = new TextEncoder().encode(replacement);
  });
  return player;
}

/** Only now is it known that the browser decodes the media, and an earlier seek would be undone. */
async function firstFrame(player: Player, video: HTMLVideoElement, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  if (video.readyState >= video.HAVE_CURRENT_DATA) return;
  await new Promise((resolve, reject) => {
    video.addEventListener('loadeddata', resolve, { once: true });
    signal.addEventListener('abort', () => reject(new Fault({ message: 'the page was left' })));
    player.addEventListener('error', (event) => reject(new Fault(causeOfEvent(event))));
  });
}

/** Loads an output, paused at `time`: with its own video and audio where the browser can play them, else the clock. */
export async function startPlayback(
  job: () => Job,
  output: Output,
  { stage, time, signal }: { stage: Stage; time: number; signal: AbortSignal },
): Promise<Playback> {
  const attached = job().request.outputs.some((each) => each.type === output.type && 'attach' in each);
  const folders = attached ? await trackFolders(job()) : [];

  async function load(replacement?: string): Promise<Player> {
    const player = await newPlayer(job, stage, { path: output.path, replacement, folders });
    try {
      await player.attach(stage.video);
      const mediaType = output.type === 'dash' ? 'application/dash+xml' : 'application/x-mpegurl';
      await player.load(signedUrl(job(), output.path), time, mediaType);
      await firstFrame(player, stage.video, signal);
    } catch (error) {
      await player.destroy();
      throw error;
    }
    player.addEventListener('error', (event) => stage.failed(causeOfEvent(event)));
    return player;
  }

  const manifest = await (output.type === 'dash' ? dashManifest : hlsManifest)(job(), output.path);
  let clock = attached ? "The title's video is not in this service" : 'There is no video';
  if (manifest.hasMedia && !attached) {
    try {
      return { player: await load() };
    } catch (error) {
      signal.throwIfAborted();
      clock = `This browser cannot play the programme (${playerCause(error).message})`;
    }
  }
  const isOwn = (markup: string): boolean => !attached || folders.some((folder) => markup.includes(folder));
  return { player: await load(await manifest.withClock(isOwn)), clock };
}
