// Each `start` runs inside the browser, where its player's script has been loaded.
import type { Stage, StartDriver, Video } from './player-page.js';

interface ShakaPlayer {
  attach(video: Video): Promise<void>;
  setVideoContainer(container: unknown): void;
  addEventListener(type: 'error', listener: (event: { detail: { code: number; data: unknown } }) => void): void;
  configure(name: string, value: unknown): void;
  getBufferedInfo(): { text: { end: number }[] };
  load(url: string): Promise<void>;
  getTextTracks(): { language: string; label: string | null }[];
  selectTextTrack(track: unknown): void;
}

interface DashJsPlayer {
  initialize(video: Video, url: string, autoPlay: boolean): void;
  attachTTMLRenderingDiv(element: unknown): void;
  on(type: string, listener: (event: { error?: { message: string } }) => void): void;
  getTracksFor(type: 'text'): { lang: string; labels: { text: string }[] }[];
  setTextTrack(index: number): void;
}

declare const stage: Stage;
declare const shaka: { Player: new () => ShakaPlayer };
declare const dashjs: { MediaPlayer(): { create(): DashJsPlayer } };

export interface PlayerKind {
  /** From node_modules. */
  readonly script: string;
  readonly start: StartDriver;
}

export const PLAYERS = {
  'Shaka Player': {
    script: 'shaka-player/dist/shaka-player.compiled.js',
    async start(url) {
      const player = new shaka.Player();
      player.addEventListener('error', ({ detail }) => stage.errors.push(`${detail.code} ${String(detail.data)}`));
      player.configure('streaming.bufferingGoal', 60);
      player.setVideoContainer(stage.frame);
      await player.attach(stage.video);
      await player.load(url).catch((error: unknown) => Promise.reject(new Error(JSON.stringify(error))));
      return {
        menu: () => player.getTextTracks().map(({ language, label }) => ({ language, label: label ?? '' })),
        select: (index) => player.selectTextTrack(player.getTextTracks()[index]),
        // A seek while text is on its way can leave Shaka Player without that text.
        isReady: () => (player.getBufferedInfo().text.at(-1)?.end ?? 0) > stage.video.duration - 0.5,
      };
    },
  },
  'dash.js': {
    script: 'dashjs/dist/modern/umd/dash.all.min.js',
    async start(url) {
      const player = dashjs.MediaPlayer().create();
      await new Promise((resolve, reject) => {
        player.on('error', ({ error }) =>
          reject(new Error(stage.errors[stage.errors.push(error?.message ?? 'error') - 1])),
        );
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
} satisfies Record<string, PlayerKind>;

export type PlayerName = keyof typeof PLAYERS;
