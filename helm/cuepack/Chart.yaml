apiVersion: v2
name: cuepack
description: Timed-text packager, as a job API with workers
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.25.0-0'
keywords: [subtitles, dash, hls, mpeg-ts]
