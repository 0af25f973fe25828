#!/bin/bash
# Usage: in_debian_root.sh STRATAL DEB WHEEL
# Installs each package in its own copy of a minimal Debian 12 root, runs the council job there, and
# compares the tables with those of STRATAL. It must run as root, under tests/io/with_postgres.sh.
# DEBIAN_ROOT may name a folder in which the empty root is kept from one call to the next.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
stratal=$(realpath "$1") deb=$(realpath "$2") wheel=$(realpath "$3")
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
empty=${DEBIAN_ROOT:-$work/empty}
export PGPASSWORD=$SERVER_PASSWORD

make_empty_root() {
    local mirror
    apt-get update -qq
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    if [ -z "$mirror" ]; then
        echo "apt knows no mirror of Debian; add one to its sources" >&2
        exit 1
    fi
    debootstrap --variant=minbase bookworm "$empty" "$mirror" >/dev/null
}

# Usage: new_root NAME
new_root() {
    root=$work/$1
    cp -a "$empty" "$root"
    cp /etc/hosts /etc/resolv.conf "$root/etc"
    apt-config dump Acquire::http Acquire::https >"$root/etc/apt/apt.conf.d/host"
    cp -r "$checkout/datasets/council" "$checkout/tests/packages/job.sh" "$work/expected" "$root/srv"
    inside apt-get update -qq
}

inside() {
    PATH=/opt/env/bin:/usr/sbin:/usr/bin:/sbin:/bin LC_ALL=C.UTF-8 TMPDIR=/tmp PYTHONPATH='' \
        DEBIAN_FRONTEND=noninteractive "$(PATH=$PATH:/usr/sbin command -v chroot)" "$root" "$@"
}

apt_install() {
    inside apt-get install -y -qq --no-install-recommends "$@" >"$work/log" 2>&1 ||
        { cat "$work/log" && false; }
}

check_deb() {
    new_root deb
    cp "$deb" "$root/srv/stratal.deb"
    apt_install /srv/stratal.deb
    inside sh /srv/job.sh
    # shellcheck disable=SC2046
    apt_install $(dpkg-deb --field "$deb" Recommends | tr -d ,)
    inside sh /srv/job.sh postgresql://
    inside dpkg --verify stratal
    inside ldconfig -p | grep libstratal.so.0 >/dev/null
    (cd "$root/usr" && ls include/stratal.h share/doc/stratal/copyright share/man/man1/stratal.1.gz \
        share/bash-completion/completions/stratal.bash >/dev/null)
    echo "$(basename "$deb") works"
}

# Python itself needs some of the libraries, so the loader is asked which ones the command takes.
check_wheel() {
    new_root wheel
    apt_install python3-venv
    "$checkout/build/packaging/bin/pip" download --quiet --disable-pip-version-check \
        --dest "$root/srv/wheels" "$wheel"
    inside python3 -m venv /opt/env
    inside pip --isolated install --quiet --no-index --find-links /srv/wheels stratal
    inside env LD_DEBUG=files LD_DEBUG_OUTPUT=/tmp/loaded sh /srv/job.sh postgresql://
    local foreign
    foreign=$(cat "$root"/tmp/loaded.* |
        awk '/calling init/ { print $NF }' |
        grep -v stratal.libs | grep 'lib\(pq\|zip\|zstd\|xlsxwriter\|glib\|xxhash\|sqlite\)' || true)
    if [ -n "$foreign" ]; then
        echo "The wheel's command loads the system's $foreign" >&2
        exit 1
    fi
    inside python -c '
import filecmp, os, stratal
os.chdir("/srv")
program = stratal.Program.from_file("council/council.lp", strict="all")
program.run(place="council", to="books/", options={t: {"format": "xlsx"} for t in program.outputs})
bills = program.run(place="council", to="tables/")["invoices"].to_arrow()
assert not filecmp.dircmp("expected", "tables").diff_files
copy = stratal.Program("""#input p(number:int, dwelling, person, amount:decimal(2)) from invoices.
                          #output p(number:int, dwelling, person, amount:decimal(2)) to invoices.""")
for place in ("books/invoices.xlsx", "invoices.csv.zst", "postgresql://"):
    assert copy.run({"invoices": place})["invoices"].to_arrow() == bills, place
'
    echo "$(basename "$wheel") works"
}

[ -d "$empty" ] || make_empty_root
"$stratal" -q "$checkout/datasets/council/council.lp" -F "$checkout/datasets/council" \
    -D "$work/expected" >/dev/null
check_deb
check_wheel
