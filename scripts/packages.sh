# shellcheck shell=bash
# shellcheck disable=SC2034 # The scripts that source this use the lists.
# What the scripts need from the system, by Debian's names.

BUILD_PACKAGES=(build-essential pkg-config libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
    libpipewire-0.3-dev libclang-dev gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good)
CAMERA_PACKAGES=(libdlib-dev libblas-dev liblapack-dev libdlib-data)
PANEL_PACKAGES=(libgtk-4-dev libadwaita-1-dev)
# For running the panel where there is no desktop.
SCREEN_PACKAGES=(xvfb xdotool librsvg2-common adwaita-icon-theme fonts-cantarell shared-mime-info
    at-spi2-core dbus-daemon)

# On Debian and its kin, installs the packages that are missing. Elsewhere, names what is.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        name_missing "$@"
        return
    fi
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing missing system packages: ${missing[*]}"
    as_root apt-get update -qq
    apt_install "${missing[@]}"
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

name_missing() {
    local package missing=()
    for package in "$@"; do
        case $package in
        build-essential) command -v c++ ;;
        libgstreamer1.0-dev) pkg-config --exists 'gstreamer-1.0 >= 1.20' ;;
        libgstreamer-plugins-base1.0-dev) pkg-config --exists gstreamer-audio-1.0 ;;
        libpipewire-0.3-dev) pkg-config --exists libpipewire-0.3 ;;
        libclang-dev) command -v clang ;;
        gstreamer1.0-tools) command -v gst-launch-1.0 ;;
        gstreamer1.0-plugins-base) gst-inspect-1.0 --exists playbin ;;
        gstreamer1.0-plugins-good) gst-inspect-1.0 --exists flacenc ;;
        gstreamer1.0-plugins-bad) gst-inspect-1.0 --exists aiffparse ;;
        gstreamer1.0-plugins-ugly) gst-inspect-1.0 --exists a52dec ;;
        gstreamer1.0-libav) gst-inspect-1.0 --exists avdec_aac ;;
        libdlib-dev) pkg-config --exists dlib-1 ;;
        libblas-dev) pkg-config --exists blas ;;
        liblapack-dev) pkg-config --exists lapack ;;
        libdlib-data) test -f "${XTC_FACE_MODEL:-/usr/share/dlib/shape_predictor_68_face_landmarks.dat}" ;;
        libgtk-4-dev) pkg-config --exists 'gtk4 >= 4.8' ;;
        libadwaita-1-dev) pkg-config --exists 'libadwaita-1 >= 1.2' ;;
        at-spi2-core) test -x /usr/libexec/at-spi2-registryd ;;
        xvfb) command -v Xvfb ;;
        librsvg2-common | adwaita-icon-theme | fonts-cantarell | shared-mime-info) true ;; # GTK brings them.
        desktop-file-utils) command -v desktop-file-validate ;;
        appstream) command -v appstreamcli ;;
        libmysofa1) test -d /usr/share/libmysofa ;;
        libzita-convolver-dev) test -f /usr/include/zita-convolver.h ;;
        libfftw3-dev) pkg-config --exists fftw3f ;;
        liblua5.4-0) true ;; # Only the backports need it.
        ladspa-sdk) command -v analyseplugin ;;
        systemd) command -v systemd-analyze ;;
        pipewire-bin) command -v pw-play ;;
        pipewire-jack) command -v pw-jack ;;
        gstreamer1.0-pipewire) gst-inspect-1.0 --exists pipewiresrc ;;
        pulseaudio-utils) command -v pactl ;;
        mpv-mpris) test -e /etc/mpv/scripts/mpris.so ;;
        dbus-bin) command -v dbus-send ;;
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

# Whether the version $2 is $1 or later.
is_at_least() {
    [ "$(printf '%s\n' "$1" "${2:-0}" | sort -V | head -n 1)" = "$1" ]
}

has_rust() {
    is_at_least "$1" "$(cargo --version 2>/dev/null | cut -d ' ' -f 2)"
}

# Debian 12's `cargo` is too old and it has no rustup, but it keeps a new Rust for its browsers.
rust_from_debian() {
    command -v apt-get >/dev/null || return 1
    as_root apt-get update -qq
    is_at_least "$1" "$(LC_ALL=C apt-cache policy cargo-web | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')" || return 1
    echo "Installing Debian's cargo-web and rustc-web, since Rust $1 or later is needed"
    apt_install cargo-web rustc-web
    PATH=/usr/bin:$PATH
}

need_rust() {
    local least
    least=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    if has_rust "$least"; then
        return
    fi
    if ! command -v rustup >/dev/null && rust_from_debian "$least" && has_rust "$least"; then
        return
    fi
    PATH=$PATH:$HOME/.cargo/bin
    if ! command -v rustup >/dev/null && apt-cache show rustup >/dev/null 2>&1; then
        need_packages rustup
    fi
    if ! command -v rustup >/dev/null; then
        echo "Please install Rust $least or later, for example with rustup." >&2
        return 1
    fi
    if ! has_rust "$least"; then
        echo "Installing Rust with rustup, since $least or later is needed"
        rustup toolchain install stable
        export RUSTUP_TOOLCHAIN=stable
        PATH=$(dirname "$(rustup which cargo)"):$PATH
    fi
}
