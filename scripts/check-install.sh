#!/usr/bin/env bash
# Installs the committed state outside the checkout, from a git URL and from an `npm pack` tarball, and uses each as a
# user would. The tarball is packed from dist/, so build first. The argument `git` or `tarball` checks only that one.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$scratch"' EXIT

use() {
  mkdir "$scratch/$1" && cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --prefer-offline --no-audit --no-fund --loglevel=error "$2" >/dev/null
  cp "$root/examples/lighthouse.en.srt" "$root/scripts/installed/"* .

  if find node_modules/cuepack -mindepth 1 -maxdepth 1 -printf '%f\n' | grep -vxE 'dist|node_modules|package.json|README.md' ||
    find node_modules/cuepack/dist -type f | grep -E '\.test\.|/(test|bench|corpus)/'; then
    echo "$1: the package holds more than the product" >&2
    exit 1
  fi

  node_modules/.bin/cuepack package lighthouse.en.srt -o out --dash wvtt,stpp,tx3g --hls webvtt --ts sl
  node_modules/.bin/cuepack check out/stream.ts

  "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2023 library.mts
  node library.mjs

  env -u REDIS_URL PORT=0 CUEPACK_DATA_DIR=data node_modules/.bin/cuepack serve >serve.log &
  server=$!
  until url=$(grep -oPm1 'listening on \K[^"]+' serve.log); do kill -0 "$server" && sleep 0.2 || exit 1; done
  node service.mjs "$url"
  kill "$server" && wait "$server"
  server=
  echo "$1: the command line, the library and the service work"
}

for kind in ${1:-tarball git}; do
  cd "$root"
  case $kind in
    tarball) use tarball "$scratch/$(npm pack --ignore-scripts --silent --pack-destination "$scratch")" ;;
    git) use git "git+file://$root" ;;
    *) echo "usage: $0 [tarball|git]" >&2 && exit 2 ;;
  esac
done
