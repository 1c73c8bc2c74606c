import type { Shape } from '../../../schemas.js';
import { type Job, json, signedUrl } from '../api.js';
import { type Cause, Fault } from '../fault.js';
import { dashManifest } from './clock-dash.js';
import { hlsManifest } from './clock-hls.js';
import { type Cue, loadShaka, type Player, playerCause } from './shaka.js';

export type Output = NonNullable<Job['outputs']>[number];

export interface Stage {
  readonly video: HTMLVideoElement;
  readonly frame: HTMLElement;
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

/** Tells an attached title's new tracks, which are in this service, from those that it had. */
async function ownTracks({ id }: Job): Promise<(markup: string) => boolean> {
  const { files } = await json<Shape<'FileList'>>(`v1/jobs/${id}/files`);
  const folders = [...new Set(files.flatMap(({ path }) => /^.*\//.exec(path) ?? []))];
  return (markup) => folders.some((folder) => markup.includes(folder));
}

/** A player that tells the stage what it decodes, and takes `replacement` for the manifest at `path`. */
async function newPlayer(job: () => Job, stage: Stage, path: string, replacement?: string): Promise<Player> {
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
  const network = player.getNetworkingEngine();
  // A long programme may outlast the signature that its manifest was fetched with.
  network?.registerRequestFilter((_, request) => {
    const folder = signedUrl(job(), '');
    const renewed = (uri: string): string => uri.replace(SIGNED_FOLDER, () => folder);
    request.uris = request.uris.map((uri) => (uri.includes(`/v1/signed/${job().id}/`) ? renewed(uri) : uri));
  });
  network?.registerResponseFilter((_, response) => {
    const [asked, manifest] = [response.originalUri, signedUrl(job(), path)].map((uri) =>
      uri.replace(SIGNED_FOLDER, ''),
    );
    if (replacement !== undefined && asked === manifest) response.data = new TextEncoder().encode(replacement);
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
  async function load(replacement?: string): Promise<Player> {
    const player = await newPlayer(job, stage, output.path, replacement);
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
  const attached = job().request.outputs.some((each) => each.type === output.type && 'attach' in each);
  let clock = attached ? "The title's video is not in this service" : 'There is no video';
  if (manifest.hasMedia && !attached) {
    try {
      return { player: await load() };
    } catch (error) {
      signal.throwIfAborted();
      clock = `This browser cannot play the programme (${playerCause(error).message})`;
    }
  }
  const isOwn = attached ? await ownTracks(job()) : () => true;
  return { player: await load(await manifest.withClock(isOwn)), clock };
}
