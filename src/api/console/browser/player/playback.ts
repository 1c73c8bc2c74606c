import type { Report } from '../../../../packaging/report.js';
import { type Job, signedUrl } from '../api.js';
import { type Cause, Fault } from '../fault.js';
import { dashManifest, hlsManifest, type Manifest } from './clock-manifest.js';
import { type Cue, loadShaka, type Player, playerCause } from './shaka.js';

export type Output = NonNullable<Job['outputs']>[number];

export interface Stage {
  readonly video: HTMLVideoElement;
  readonly frame: HTMLElement;
  decoded(cues: readonly Cue[]): void;
  failed(cause: Cause): void;
}

export interface Playback {
  readonly player: Player;
  /** Why the clock runs in place of the programme, if it does. */
  readonly clock?: string;
}

const SIGNED_FOLDER = /^.*\/v1\/signed\/[^/]+\/[^/]+\//;

async function fetchFile(job: Job, path: string): Promise<Response> {
  const response = await fetch(signedUrl(job, path));
  if (!response.ok) throw new Fault({ message: `the service answered with status ${response.status}`, input: path });
  return response;
}

async function manifestOf(job: Job, { type, path }: Output): Promise<Manifest> {
  const text = await (await fetchFile(job, path)).text();
  if (type === 'dash') return dashManifest(text);
  return hlsManifest(text, async () => {
    const { duration, outputs } = (await (await fetchFile(job, 'report.json')).json()) as Report;
    const { originPts } = outputs.find((output) => output.path === path) ?? { originPts: 0 };
    return { duration, originSeconds: typeof originPts === 'number' ? originPts / 90_000 : 0 };
  });
}

/** A player that tells the stage what it decodes, and takes `replacement` for the manifest at `path`. */
async function newPlayer(job: () => Job, stage: Stage, path: string, replacement?: string): Promise<Player> {
  const shaka = await loadShaka();
  class ReportingDisplayer extends shaka.text.UITextDisplayer {
    override append(cues: Cue[]): void {
      super.append(cues);
      stage.decoded(cues);
    }
  }
  const player = new shaka.Player();
  player.setVideoContainer(stage.frame);
  player.configure({
    textDisplayFactory: (owner: Player) => new ReportingDisplayer(owner),
    // Far enough ahead to list the next cues, where that costs only silence.
    streaming: { bufferingGoal: replacement === undefined ? 30 : 120 },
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
      signal.throwIfAborted();
    } catch (error) {
      await player.destroy();
      throw error;
    }
    player.addEventListener('error', (event) => stage.failed(playerCause((event as CustomEvent<unknown>).detail)));
    return player;
  }

  const manifest = await manifestOf(job(), output);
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
  return { player: await load(await manifest.withClock()), clock };
}
