# Sourced by check-platforms and release, from the top of a clone. It sets up an x86-64 machine with
# Debian 12 to build for the other platforms.
#
# Debian's compiler comes with the source of the standard library, so cargo can build that for any
# target, and nothing has to come from rustup. Zig links for macOS, and against an old glibc.

source scripts/shell/packages.sh
install_packages rustc-web cargo-web rust-web-src python3-venv \
  gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user gcc-mingw-w64-x86-64-win32 >&2

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target/platforms}"
cross_tools="$CARGO_TARGET_DIR/python"
[ -x "$cross_tools/bin/pip" ] || python3 -m venv "$cross_tools"
"$cross_tools/bin/pip" install -q --disable-pip-version-check 'cargo-zigbuild==0.24.1' 'maturin==1.16.0' 'ziglang==0.17.1'

export PATH="$cross_tools/bin:$PATH"
export CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc
export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
# Stripping for macOS needs a program that Debian's compiler lacks.
export CARGO_PROFILE_DEV_STRIP=false CARGO_PROFILE_RELEASE_STRIP=false
# Zig brings what a program needs of Apple's SDK, but rustc warns unless it is shown a folder.
export SDKROOT="$CARGO_TARGET_DIR/empty-sdk"
mkdir -p "$SDKROOT"

ARM=aarch64-unknown-linux-gnu
WINDOWS=x86_64-pc-windows-gnu
MACOS=aarch64-apple-darwin
