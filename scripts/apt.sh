# Sourced by the other scripts.

# Debian puts nats-server here.
export PATH="$PATH:/usr/sbin"

# Takes pairs of a Debian package and a command that succeeds if what it brings is there already.
install_missing() {
    local missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
    while (($#)); do
        bash -c "$2" >/dev/null 2>&1 || missing+=("$1")
        shift 2
    done
    ((${#missing[@]})) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This needs what Debian calls: ${missing[*]}. Install that, and run this again." >&2
        exit 1
    fi
    echo "Installing with apt-get: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
