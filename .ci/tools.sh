# What the checks share: their environment, and a function for each tool that installs it if it is
# missing. Source it from the repository's root.

export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false CARGO_TARGET_DIR="$PWD/target"
tools=${SWITCHBACK_TOOLS:-$HOME/.cache/switchback}
# The commit of the first release.
first_release=4b8a55f16437fddd9afcbb100e97aadfb5cc670b
mkdir -p "$tools"

need_rust_components() {
    cargo fmt --version || rustup component add rustfmt
    cargo clippy --version || rustup component add clippy
}

need_linters() {
    [ -d "$tools/python" ] || python3 -m venv "$tools/python"
    PATH="$tools/python/bin:$PATH"
    pip install -q --no-compile -r bindings/python/requirements-dev.txt
    (cd bindings/wasm && npm ci --silent)
}

# need_debian COMMAND PACKAGE
need_debian() {
    command -v "$1" || { apt-get update -qq && apt-get install -qq --no-install-recommends "$2"; }
}

# Puts a Rust that has the target wasm32-unknown-unknown first on the path: rustup's, or else conda-forge's.
need_wasm() {
    [ -d "$(rustc --print target-libdir --target wasm32-unknown-unknown)" ] && return
    if command -v micromamba; then
        [ -d "$tools/wasm" ] || micromamba create -qy -p "$tools/wasm" -c conda-forge \
            rust=1.96.0 rust-std-wasm32-unknown-unknown=1.96.0
        PATH="$tools/wasm/bin:$PATH"
    else
        rustup target add wasm32-unknown-unknown
    fi
}
