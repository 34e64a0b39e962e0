# shellcheck shell=bash
# What the scripts need from the system, by Debian's names.

# shellcheck disable=SC2034 # The scripts that source this use it.
BUILD_PACKAGES=(build-essential pkg-config libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
    gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good)

# On Debian and its kin, installs the packages that are missing. Elsewhere, names what is.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        name_missing "$@"
        return
    fi
    local package missing=() sudo=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing missing system packages: ${missing[*]}"
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

name_missing() {
    local package missing=()
    for package in "$@"; do
        case $package in
        build-essential) command -v c++ ;;
        libgstreamer1.0-dev) pkg-config --exists 'gstreamer-1.0 >= 1.20' ;;
        libgstreamer-plugins-base1.0-dev) pkg-config --exists gstreamer-audio-1.0 ;;
        gstreamer1.0-tools) command -v gst-launch-1.0 ;;
        gstreamer1.0-plugins-base) gst-inspect-1.0 --exists playbin ;;
        gstreamer1.0-plugins-good) gst-inspect-1.0 --exists flacenc ;;
        libmysofa1) test -d /usr/share/libmysofa ;;
        libzita-convolver-dev) test -f /usr/include/zita-convolver.h ;;
        libfftw3-dev) pkg-config --exists fftw3f ;;
        pipewire-bin) command -v pw-play ;;
        ninja-build) command -v ninja ;;
        dpkg-dev) command -v dpkg-shlibdeps ;;
        python3-*) python3 -c "import ${package#python3-}" ;;
        *) command -v "$package" ;;
        esac >/dev/null 2>&1 || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Please install what Debian calls: ${missing[*]}" >&2
    return 1
}

# Debian's own Rust is too old, so a newer one comes through rustup.
need_rust() {
    local least version
    least=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    PATH=$PATH:$HOME/.cargo/bin
    version=$(cargo --version 2>/dev/null | cut -d ' ' -f 2) || true
    [ "$(printf '%s\n' "$least" "${version:-0}" | sort -V | head -n 1)" != "$least" ] || return 0
    if ! command -v rustup >/dev/null && apt-cache show rustup >/dev/null 2>&1; then
        need_packages rustup
    fi
    if ! command -v rustup >/dev/null; then
        echo "Please install Rust $least or later (found: ${version:-none}), for example with rustup." >&2
        return 1
    fi
    echo "Installing Rust with rustup, since $least or later is needed"
    rustup toolchain install stable
    export RUSTUP_TOOLCHAIN=stable
    PATH=$(dirname "$(rustup which cargo)"):$PATH
}
