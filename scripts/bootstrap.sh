# Sourced by the other scripts. Finds or installs uv and Python 3.14, and builds environments.
# All of it goes into one cache folder, which is safe to delete. None of it needs root.
# shellcheck shell=bash
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/dynamic-storage
PYTHON_VERSIONS='>=3.14.2,<3.15'
OLDEST_HOME_ASSISTANT=2026.10.4
NEWEST_HOME_ASSISTANT=2026.12.2

# Without cached bytecode, each start of Home Assistant spends ten seconds on compiling it.
export PYTHONPYCACHEPREFIX=$CACHE/bytecode
unset PYTHONDONTWRITEBYTECODE

die() {
  echo "$*" >&2
  exit 1
}

# once FOLDER COMMAND...: runs COMMAND FOLDER to fill the folder, unless that was done before.
# A second run waits for the first, and a half-built folder is built again.
once() {
  local folder=$1
  shift
  [[ -e $folder/.ready ]] && return
  mkdir -p "$CACHE"
  (
    # The lock belongs to the open file and lasts as long as this subshell. macOS has no flock(1).
    python3 -c 'import fcntl; fcntl.flock(9, fcntl.LOCK_EX)'
    [[ -e $folder/.ready ]] && exit
    rm -rf "$folder"
    "$@" "$folder"
    touch "$folder/.ready"
  ) 9>"$folder.lock" >&2
}

install_uv() {
  echo "Installing uv..."
  { python3 -m venv "$1" && "$1/bin/python" -m pip install --quiet uv; } ||
    die "Could not install uv. Install uv, or Python's venv module (Debian: python3-venv)."
}

find_uv() {
  UV=$(command -v uv) && return
  once "$CACHE/uv" install_uv
  UV=$CACHE/uv/bin/uv
}

# Unpacks Debian testing's Python with its own C library, and leaves the system's alone.
unpack_debian_python() {
  local root=$1 work=$1/work mirror libraries
  local python=$root/usr/bin/python3.14
  local apt=(apt-get -qq -o Dir::State::lists="$work/lists" -o Dir::State::status="$work/status"
    -o Dir::Cache="$work/cache" -o APT::Sandbox::User="$(id -un)")
  echo "Unpacking Python 3.14 from Debian's packages..."
  mkdir -p "$work"/{lists/partial,cache/archives/partial}
  : >"$work/status"
  cd "$work"

  "${apt[@]}" update
  # shellcheck disable=SC2016
  mirror=$("${apt[@]}" indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  [[ $mirror ]] || die "apt has no Debian source. Install Python $PYTHON_VERSIONS and run this again."
  "${apt[@]}" download patchelf debian-archive-keyring
  for package in *.deb; do dpkg-deb -x "$package" tools; done

  local keyring=$work/tools/usr/share/keyrings/debian-archive-keyring.gpg
  echo "deb [signed-by=$keyring] $mirror forky main" >sources.list
  apt+=(-o Dir::Etc::sourcelist="$work/sources.list" -o Dir::Etc::sourceparts=-)
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends \
    python3.14 python3.14-venv libpython3.14-dev libstdc++6
  for package in cache/archives/*.deb; do dpkg-deb -x "$package" "$root"; done

  libraries=$(dirname "$root"/usr/lib/*/libc.so.6)
  tools/usr/bin/patchelf --set-interpreter "$libraries"/ld-linux-*.so.* "$python"
  tools/usr/bin/patchelf --force-rpath --set-rpath "$libraries" "$python"
  # Debian's pyconfig.h includes its twin by a path under /usr/include.
  cp "$root"/usr/include/*/python3.14/pyconfig.h "$root/usr/include/python3.14/"
  "$python" -c 'import ctypes, sqlite3, ssl, zlib'
  rm -rf "$work"
}

install_python() {
  echo "Looking for a build of Python 3.14 to download..."
  mkdir -p "$1"
  if "$UV" python install --quiet --no-bin --install-dir "$1" "$PYTHON_VERSIONS"; then
    local builds=("$1"/cpython-*/bin/python3.14)
    ln -s "${builds[0]}" "$1/python"
  elif [[ -e /etc/debian_version ]]; then
    unpack_debian_python "$1"
    ln -s "$1/usr/bin/python3.14" "$1/python"
  else
    die "Home Assistant needs Python $PYTHON_VERSIONS. Install it and run this again."
  fi
}

find_python() {
  PYTHON=$("$UV" python find --system --no-project "$PYTHON_VERSIONS" 2>/dev/null) && return
  once "$CACHE/python" install_python
  PYTHON=$(readlink "$CACHE/python/python")
}

# install_home_assistant VERSION FOLDER: Home Assistant and what its own integrations need.
install_home_assistant() {
  echo "Installing Home Assistant $1..."
  command -v c++ >/dev/null ||
    die "Two of Home Assistant's packages need a C++ compiler (Debian: build-essential)."
  "$UV" venv --quiet --no-project --python "$PYTHON" "$2"
  "$UV" pip install --quiet --python "$2/bin/python" "homeassistant==$1"
  "$2/bin/python" -P "$ROOT/scripts/sandbox/core_requirements.py" >"$2/core.txt"
  install_beside_home_assistant "$2" -r "$2/core.txt"
}

# install_beside_home_assistant FOLDER PIP_ARGUMENT...: keeps to Home Assistant's pins.
install_beside_home_assistant() {
  "$UV" pip install --quiet --python "$1/bin/python" "${@:2}" \
    --constraints <(cat "$1"/lib/python3.14/site-packages/homeassistant/package_constraints.txt)
}

install_demo() {
  install_home_assistant "$NEWEST_HOME_ASSISTANT" "$1"
  install_beside_home_assistant "$1" -r <(integration_requirements)
}

install_test() {
  echo "Installing the test tools..."
  "$UV" venv --quiet --no-project --python "$PYTHON" "$1"
  "$UV" pip install --quiet --python "$1/bin/python" -r "$ROOT/requirements_test.txt"
}

# The pytest plugin pins the oldest Home Assistant, so it goes in without its requirements.
install_newest_test() {
  local listed=$ROOT/requirements_test.txt
  install_demo "$1"
  "$UV" pip install --quiet --python "$1/bin/python" --no-deps \
    "$(grep ^pytest-homeassistant-custom-component "$listed")"
  "$1/bin/python" -P "$ROOT/scripts/sandbox/newest_requirements.py" "$listed" >"$1/tests.txt"
  install_beside_home_assistant "$1" -r "$1/tests.txt"
}

integration_requirements() {
  python3 -c 'import json, sys; print(*json.load(sys.stdin)["requirements"], sep="\n")' \
    <"$ROOT/custom_components/dynamic_storage/manifest.json"
}

# environment NAME INGREDIENT...: sets BIN to the programs of the environment that install_NAME
# builds. Other ingredients give another folder, so that one in use is never changed.
environment() {
  local folder
  folder=$CACHE/$1-$(echo "$PYTHON" "${@:2}" | cksum | cut -d' ' -f1)
  once "$folder" "install_$1"
  BIN=$folder/bin
}

demo_environment() {
  environment demo "$NEWEST_HOME_ASSISTANT" "$(integration_requirements)" \
    "$(cat "$ROOT/scripts/sandbox/core_requirements.py")"
}

test_environment() {
  environment test "$(cat "$ROOT/requirements_test.txt")"
}

newest_test_environment() {
  environment newest_test "$NEWEST_HOME_ASSISTANT" "$(integration_requirements)" \
    "$(cat "$ROOT/requirements_test.txt" "$ROOT"/scripts/sandbox/{core,newest}_requirements.py)"
}

command -v python3 >/dev/null || die "These scripts need python3, of any version, to start from."
find_uv
find_python
