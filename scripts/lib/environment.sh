# shellcheck shell=bash
# Installs what is missing and builds. Sourced by the scripts beside this folder.
#
#   SUNMESH_DEPS        auto (the default), apt, conda, or none to use what is there
#   SUNMESH_BUILD       the build folder (default: build)
#   SUNMESH_CMAKE_ARGS  further arguments for cmake
#   SUNMESH_JOBS        parallel jobs (default: one a core)

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$(realpath -m "${SUNMESH_BUILD:-$root/build}")
# nproc would obey OMP_NUM_THREADS, which clusters often set to 1.
jobs=${SUNMESH_JOBS:-$(env -u OMP_NUM_THREADS nproc)}
conda_prefix=$root/.deps/conda

say() { printf '== %s\n' "$*" >&2; }

die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

have() { command -v "$1" > /dev/null; }

can_use_apt() {
  have apt-get || return 1
  ((EUID == 0)) && return 0
  have sudo && { sudo -n true 2> /dev/null || { [[ -t 0 ]] && sudo -v; }; }
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 \
    -o Acquire::Retries=3 -o Dpkg::Use-Pty=0 "$@"
}

# Prints the packages of scripts/packages/apt-GROUP.txt that are not installed.
missing_packages() {
  local group installed
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' 2> /dev/null |
    sed -n 's/^installed //p') || true
  for group in "$@"; do
    grep -v '^#' "$root/scripts/packages/apt-$group.txt"
  done | { grep -vxF -f <(printf '%s\n' "$installed") || true; } | sort -u
}

apt_install() {
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  can_use_apt || die "these packages are needed, and installing them takes root: ${missing[*]}"
  say "Installing ${missing[*]}"
  # One unreachable repository fails the update, though the others may hold all that we need.
  apt_get update || true
  apt_get install -y --no-install-recommends "${missing[@]}" > /dev/null
}

# Older releases lack GDAL 3.6.
distribution_is_recent() {
  local version
  version=$(dpkg-query -W -f '${Version}' libc6:"$(dpkg --print-architecture)") &&
    dpkg --compare-versions "$version" ge 2.36
}

# Prints where the packages of these groups are to come from.
package_source() {
  if [[ ${SUNMESH_DEPS:-auto} != auto ]]; then
    echo "$SUNMESH_DEPS"
  elif grep -qsF "$conda_prefix" "$build/CMakeCache.txt"; then
    echo conda
  elif have dpkg-query && distribution_is_recent &&
    { [[ -z $(missing_packages "$@") ]] || can_use_apt; }; then
    echo apt
  else
    echo conda
  fi
}

create_conda_environment() {
  local client
  client=$(type -P micromamba mamba conda | head -n 1) || true
  client=${client:-${MAMBA_EXE:-${CONDA_EXE:-}}}
  [[ -n $client ]] || die "the libraries come from apt (Debian 12 or later, with root or sudo)" \
    "or from conda-forge, and neither is at hand. Put micromamba, mamba or conda on PATH; none" \
    "needs root. If the libraries are there already, set SUNMESH_DEPS=none. See docs/install.md."
  say "Installing environment.yml into $conda_prefix"
  rm -rf "$conda_prefix"
  CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
    "$client" env create --quiet --prefix "$conda_prefix" --file "$root/environment.yml"
  cp "$root/environment.yml" "$conda_prefix/environment.yml"
}

use_conda_environment() {
  local script
  cmp -s "$root/environment.yml" "$conda_prefix/environment.yml" || create_conda_environment
  export CONDA_PREFIX=$conda_prefix CMAKE_PREFIX_PATH=$conda_prefix PATH=$conda_prefix/bin:$PATH
  set +eu # Activation scripts are not written for these.
  for script in "$conda_prefix"/etc/conda/activate.d/*.sh; do
    # shellcheck disable=SC1090
    source "$script" > /dev/null
  done
  set -eu
}

# Makes the packages of the named groups available.
provide() {
  case $(package_source "$@") in
    apt) apt_install "$@" ;;
    conda) use_conda_environment ;;
    none) ;;
    *) die "SUNMESH_DEPS is \"$SUNMESH_DEPS\"; it must be auto, apt, conda or none" ;;
  esac
}

# Puts a Python with scripts/packages/pip-GROUP.txt first on PATH.
provide_python() {
  local venv=$root/.deps/$1 requirements=$root/scripts/packages/pip-$1.txt
  [[ ${SUNMESH_DEPS:-} != none ]] || return 0
  if ! cmp -s "$requirements" "$venv/requirements.txt"; then
    say "Installing Python packages into $venv"
    python3 -m venv --clear "$venv" &&
      "$venv/bin/pip" install --quiet --no-compile --requirement "$requirements" &&
      cp "$requirements" "$venv/requirements.txt" || return 1
  fi
  export PATH=$venv/bin:$PATH
}

configure() {
  local arguments
  read -ra arguments <<< "${SUNMESH_CMAKE_ARGS:-}"
  if [[ ! -f $build/CMakeCache.txt ]] && have ninja; then arguments+=(-G Ninja); fi
  cmake -S "$root" -B "$build" "$@" "${arguments[@]}"
}

# Builds the program, leaving a build folder's choice about the tests as it is.
build_program() {
  provide build
  if [[ -f $build/CMakeCache.txt ]]; then configure; else configure -DSUNMESH_TESTS=OFF; fi
  cmake --build "$build" --parallel "$jobs" --target sunmesh
}

build_everything() {
  configure -DSUNMESH_TESTS=ON "$@"
  cmake --build "$build" --parallel "$jobs"
}

# Whether the first Python on PATH can build and test the Python package.
can_test_python() {
  python3 -c 'import nanobind, pytest, os, sysconfig
os.stat(sysconfig.get_path("include") + "/Python.h")' 2> /dev/null
}
