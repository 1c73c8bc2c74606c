// Each `start` runs inside the browser, where its player's script has been loaded.
import type { Stage, StartDriver, Video } from './player-page.js';

interface ShakaPlayer {
  attach(video: Video): Promise<void>;
  setVideoContainer(container: unknown): void;
  addEventListener(type: 'error', listener: (event: { detail: { code: number; data: unknown } }) => void): void;
  configure(name: string, value: unknown): void;
  getNetworkingEngine(): { registerRequestFilter(filter: (type: number, request: { uris: string[] }) => void): void };
  getBufferedInfo(): { text: { end: number }[] };
  load(url: string): Promise<void>;
  getTextTracks(): { language: string; label: string | null }[];
  selectTextTrack(track: unknown): void;
}

interface DashJsPlayer {
  initialize(video: Video, url: string, autoPlay: boolean): void;
  attachTTMLRenderingDiv(element: unknown): void;
  on(type: string, listener: (event: { error?: { message?: string }; isLast?: boolean }) => void): void;
  getTracksFor(type: 'text'): { lang: string; labels: { text: string }[] }[];
  setTextTrack(index: number): void;
}

interface HlsJsPlayer {
  loadSource(url: string): void;
  attachMedia(video: Video): void;
  on(type: string, listener: (type: string, data: { details?: string; error?: Error }) => void): void;
  readonly subtitleTracks: { lang?: string; name: string }[];
  subtitleTrack: number;
}

declare const stage: Stage;
declare const shaka: { Player: new () => ShakaPlayer };
declare const dashjs: { MediaPlayer(): { create(): DashJsPlayer } };
declare const Hls: new (config: object) => HlsJsPlayer;

export interface PlayerKind {
  /** From node_modules. */
  readonly script: string;
  readonly start: StartDriver;
}

export const PLAYERS = {
  'Shaka Player': {
    script: 'shaka-player/dist/shaka-player.compiled.js',
    async start(url, language) {
      const player = new shaka.Player();
      if (language) player.configure('preferredText', [{ language }]);
      player.addEventListener('error', ({ detail }) => stage.errors.push(`${detail.code} ${String(detail.data)}`));
      // A seek or a change of track aborts a prefetched init segment, which is then never fetched again.
      player.configure('streaming.segmentPrefetchLimit', 0);
      // It learns an HLS period's clock from video that arrives while text is on, so the video waits for the text.
      player.configure('streaming.bufferingGoal', url.endsWith('.m3u8') ? 1 : 60);
      player.getNetworkingEngine().registerRequestFilter((_, { uris }) => {
        if (/\/text\/.*\.(?:vtt|m4s|mp4)$/.test(uris[0] ?? '')) player.configure('streaming.bufferingGoal', 60);
      });
      player.setVideoContainer(stage.frame);
      await player.attach(stage.video);
      await player.load(url).catch((error: unknown) => Promise.reject(new Error(JSON.stringify(error))));
      return {
        menu: () => player.getTextTracks().map(({ language, label }) => ({ language, label: label ?? '' })),
        select: (index) => player.selectTextTrack(player.getTextTracks()[index]),
        isReady: () => (player.getBufferedInfo().text.at(-1)?.end ?? 0) > stage.video.duration - 0.5,
      };
    },
  },
  'dash.js': {
    script: 'dashjs/dist/modern/umd/dash.all.min.js',
    async start(url) {
      const player = dashjs.MediaPlayer().create();
      await new Promise((resolve, reject) => {
        player.on('error', ({ error: { message = 'error' } = {} }) => {
          // A seek in its first moments can abort a request that it has yet to make. It plays on.
          if (!message.includes("undefined (reading 'abort')"))
            reject(new Error(stage.errors[stage.errors.push(message) - 1]));
        });
        // Where the audio outlasts the MPD, its timer can come before the element's end. It then pauses half a second back.
        player.on('playbackEnded', ({ isLast }) => {
          // By now it has set currentTime to the end, wherever playback stopped.
          const { played } = stage.video;
          if (isLast && played.length > 0) stage.endedAt = played.end(played.length - 1);
        });
        player.on('canPlay', resolve);
        player.initialize(stage.video, url, false);
        player.attachTTMLRenderingDiv(stage.overlay);
      });
      return {
        menu: () =>
          player.getTracksFor('text').map(({ lang, labels }) => ({ language: lang, label: labels[0]?.text ?? '' })),
        select: (index) => player.setTextTrack(index),
        isReady: () => true,
      };
    },
  },
  'hls.js': {
    script: 'hls.js/dist/hls.min.js',
    async start(url) {
      const player = new Hls({ enableWorker: false });
      await new Promise((resolve, reject) => {
        player.on('hlsError', (_, { details = 'error' }) => {
          // It mends these itself, and a busy machine is enough to cause them.
          if (!/^buffer(?:Stalled|NudgeOnStall|SeekOverHole)|^aborted/.test(details))
            reject(new Error(stage.errors[stage.errors.push(details) - 1]));
        });
        player.on('hlsSubtitleFragProcessed', (_, { error }) => {
          // Where the master has no CODECS, it tries WebVTT before stpp.
          if (error && !error.message.includes('WebVTT signature')) stage.errors.push(error.message);
        });
        player.on('hlsManifestParsed', resolve);
        player.loadSource(url);
        player.attachMedia(stage.video);
      });
      return {
        menu: () => player.subtitleTracks.map(({ lang = '', name }) => ({ language: lang, label: name })),
        select: (index) => void (player.subtitleTrack = index),
        isReady: () => true,
      };
    },
  },
} satisfies Record<string, PlayerKind>;

export type PlayerName = keyof typeof PLAYERS;
