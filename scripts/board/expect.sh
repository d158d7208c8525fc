# shellcheck shell=bash
# Sourced by board-check. Assertions, and the comparing of pictures.

# Emulation on a busy machine is slow, and a wait that succeeds ends early.
PATIENCE_S=900

# expect CLAIM COMMAND...
expect() {
    "${@:2}" || fail "not so: $1"
    echo "ok: $1"
}

expect_equal() {
    [ "$2" = "$3" ] || fail "not so: $1: found '$2', wanted '$3'"
    echo "ok: $1"
}

# eventually CLAIM COMMAND...
eventually() {
    local deadline=$((SECONDS + PATIENCE_S))
    until "${@:2}"; do
        [ -z "${VM_JOB:-}" ] || vm_is_running || "${@:2}" || fail "not so when QEMU ended: $1"
        [ $SECONDS -lt $deadline ] || fail "not so within $PATIENCE_S s: $1"
        sleep 2
    done
    echo "ok: $1 ($SECONDS s)"
}

not() {
    ! "$@"
}

# Of a thousand pixels, how many differ plainly between two pictures.
difference() {
    local size pixels
    size=$(identify -format '%w*%h' "$1")
    [ "$size" = "$(identify -format '%w*%h' "$2")" ] || { echo 1000 && return; }
    pixels=$(compare -precision 12 -alpha off -metric AE -fuzz 6% "$1" "$2" null: 2>&1) || true
    # shellcheck disable=SC2004 # The size is a product.
    echo $((${pixels%% *} * 1000 / ($size)))
}

# Two versions of Mesa round differently.
pictures_match() {
    [ "$(difference "$1" "$2")" -le 20 ]
}

colours() {
    identify -format %k "$1"
}
