# shellcheck shell=bash
# What the scripts in this folder share. Sourcing it changes to the root of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false PYTHONDONTWRITEBYTECODE=1

step() { printf '\n== [%(%H:%M:%S)T] %s\n' -1 "$*"; }

# Installs the Python tools of a requirements file into target/venv, and puts them on the PATH.
use_python_tools() {
    [ -d target/venv ] || python3 -m venv target/venv
    target/venv/bin/pip install -q --disable-pip-version-check -r "$1"
    export PATH="$PWD/target/venv/bin:$PATH"
}
