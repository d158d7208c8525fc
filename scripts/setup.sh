# shellcheck shell=sh
# Sourced by the other scripts. Packages have Debian's and Ubuntu's names.

# A linker and a compiler for SQLite; Mesa, with GBM for KMS; and what winit loads at run time for X11 and Wayland.
BASE_PACKAGES="gcc libc6-dev
    libegl1 libegl-mesa0 libgles2 libgl1 libgl1-mesa-dri libgbm-dev
    libx11-6 libx11-xcb1 libxcb1 libxcursor1 libxi6 libxrender1 libxkbcommon0 libxkbcommon-x11-0
    libwayland-client0 libwayland-egl1"

# Installs whichever of the base packages and its arguments are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "No apt-get here; assuming the equivalents of: $BASE_PACKAGES $*" >&2
        return
    fi
    missing=
    for package in $BASE_PACKAGES "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0

    echo "Installing$missing" >&2
    # One dead third-party source fails the update, though the install may still succeed.
    as_root apt-get update -qq || true
    # shellcheck disable=SC2086 # One word for each package.
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends -o DPkg::Lock::Timeout=300 $missing >&2
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# For a bash script's exit trap. A listed job may have ended already, which must not change the exit status.
end_jobs() {
    jobs -p | xargs -r kill 2>/dev/null || true
    wait
}

# Straight after rustup has run, cargo is not on the path yet.
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
