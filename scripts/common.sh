# shellcheck shell=bash
# What scripts/run and scripts/test share: the packages, their installation, and the build.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

build_packages=(cmake make gcc libc6-dev pkg-config
    libopenmpi-dev openmpi-bin libpetsc-real-dev libmetis-dev libopenblas0-pthread)
test_packages=(shellcheck flake8 gmsh chromium python3-meshio python3-vtk9)

export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1
# Containers run everything as root, which Open MPI refuses unless it is told twice.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

# Installs those of the named Debian packages that are missing. Where it cannot, it names them and goes on, because
# modules or another package manager may have provided the same.
install_packages() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        echo "This is not Debian. If the build fails, install what matches these packages: $*" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    # One unreachable source fails the update, but need not stop the installation.
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2 ||
        echo "Could not install them. If the build fails, run as root: apt-get install ${missing[*]}" >&2
}

require_dotnet() {
    local folder
    for folder in "${DOTNET_ROOT:-}" "$(dirname "$(readlink -f "$(command -v dotnet)")")" "${HOME:-}/.dotnet"; do
        if [[ -x $folder/dotnet && $("$folder/dotnet" --list-sdks) =~ (^|$'\n')10\. ]]; then
            # The built program finds its runtime through DOTNET_ROOT.
            export DOTNET_ROOT=$folder PATH=$folder:$PATH
            return
        fi
    done
    cat >&2 <<'TEXT'
The .NET 10 SDK was not found, and Debian does not package it. Install it as https://dot.net describes; this needs no root:
    curl -sSL https://dot.net/v1/dotnet-install.sh | bash -s -- --channel 10.0
If it is installed already, set DOTNET_ROOT to its folder.
TEXT
    return 1
}

# Installs what the first argument, "run" or "test", needs. Then builds, and shows the build's output only if it fails.
prepare() {
    local log packages=("${build_packages[@]}")
    [[ $1 == run ]] || packages+=("${test_packages[@]}")
    require_dotnet || return
    install_packages "${packages[@]}"

    [[ -x $root/build/bin/LsFemMpi ]] || echo "Building LsFemMpi" >&2
    if ! log=$({ cmake -S "$root" -B "$root/build" && cmake --build "$root/build"; } 2>&1); then
        echo "$log" >&2
        return 1
    fi
}
