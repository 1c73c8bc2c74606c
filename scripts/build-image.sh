#!/usr/bin/env bash
# Builds the image with buildah, which needs no daemon, and tries it: the main job on the command line and through the
# API, then SIGTERM. The containers share this machine's network, and listen on loopback only.
#
#   scripts/build-image.sh [TAG [BUILD_FLAG...]]
#
# BASE names another base image with Node 20 and npm. BASE=local makes one from this machine's Node and Debian's
# packages (with mmdebstrap), for a machine that reaches no image registry.
set -euo pipefail
cd "$(dirname "$0")/.."

tag=${1:-localhost/cuepack:$(node -p 'require("./package.json").version')}
base=${BASE:-docker.io/library/node:20-bookworm-slim}
export BUILDAH_ISOLATION=chroot

scratch=$(mktemp -d)
container=
runner=
clean_up() {
  [[ -z $runner ]] || kill "$runner" 2>/dev/null || true
  [[ -z $container ]] || buildah rm "$container" >/dev/null
  rm -rf "$scratch"
}
trap clean_up EXIT

fail() {
  echo "build-image: $*" >&2
  exit 1
}

make_local_base() {
  local sources=/etc/apt/sources.list.d/debian.sources
  [[ -f $sources ]] || sources=/etc/apt/sources.list
  mmdebstrap --variant=essential --include=libstdc++6 bookworm "$scratch/base.tar" "$sources"
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$scratch/base.tar" /
  buildah copy --quiet "$container" "$(node -p process.execPath)" /usr/local/bin/node
  buildah copy --quiet "$container" "$(dirname "$(realpath "$(command -v npm)")")/.." /usr/local/lib/node_modules/npm
  buildah config --env PATH=/usr/local/bin:/usr/bin:/bin "$container"
  buildah run "$container" -- ln -s ../lib/node_modules/npm/bin/npm-cli.js /usr/local/bin/npm
  # The sources may name a private mirror, and nothing in the image uses them.
  buildah run "$container" -- rm -rf /etc/apt
  buildah commit --quiet --rm "$container" "$base"
  container=
}

if [[ $base == local ]]; then
  base=localhost/cuepack-base:20
  buildah inspect --type image "$base" >/dev/null 2>&1 || make_local_base
fi

# The build reaches packages as this machine's npm does.
npm_flags=(--build-arg npm_config_registry="$(npm config get registry)")
if [[ -n ${NODE_EXTRA_CA_CERTS:-} ]]; then
  npm_flags+=(--volume "$NODE_EXTRA_CA_CERTS:/run/authority.pem:ro" --build-arg NODE_EXTRA_CA_CERTS=/run/authority.pem)
fi
buildah build --format docker --build-arg BASE="$base" "${npm_flags[@]}" --tag "$tag" "${@:2}" .

container=$(buildah from --pull-never "$tag")
# `buildah run` ignores the entry point, so it is read from the image.
read -ra cuepack < <(buildah inspect --type image --format '{{range .OCIv1.Config.Entrypoint}}{{.}} {{end}}{{"\n"}}' "$tag")
inside() { buildah run --volume "$PWD/examples:/examples:ro" "$container" -- "$@"; }

[[ $(inside id -u) != 0 ]] || fail 'the image runs as root'
inside test ! -w /app/dist/src/main.cjs || fail "the image's user can change the program"
inside test ! -e /app/node_modules/typescript || fail 'the image holds development dependencies'

inside "${cuepack[@]}" package /examples/lighthouse.en.srt -o out --dash wvtt,stpp,tx3g --ts sl --htd strict
inside "${cuepack[@]}" check out/manifest.mpd
inside "${cuepack[@]}" check out/stream.ts

key=$(node -p 'crypto.randomUUID()')
buildah run --env HOST=127.0.0.1 --env PORT=0 --env CUEPACK_API_KEYS="$key" "$container" -- \
  sh -c 'echo $$ >pid && exec "$@" serve' sh "${cuepack[@]}" >"$scratch/log" 2>&1 &
runner=$!
until url=$(grep -om1 'http://127.0.0.1:[0-9]*' "$scratch/log"); do
  kill -0 "$runner" 2>/dev/null || fail "the service did not start: $(cat "$scratch/log")"
  sleep 1
done
API_URL=${url%%$'\n'*} API_KEYS=$key node helm/cuepack/files/smoke-test.js

# Under chroot isolation the container's process ids are this machine's.
# shellcheck disable=SC2016
inside sh -c 'kill -TERM "$(cat pid)"'
wait "$runner" || fail "the service did not end cleanly on SIGTERM: $(cat "$scratch/log")"
runner=
echo "built and tried $tag"
