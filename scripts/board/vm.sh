# shellcheck shell=bash
# Sourced by board-check. The card image in QEMU, with no network; its files are in $WORK.

SCREEN=(800 480)

on_card() {
    LC_ALL=C.UTF-8 "$1" -i "$2@@4M" "${@:3}"
}

# Boots the kernel, initramfs and command line that are on the image $1, with the further arguments $2.
vm_start() {
    on_card mcopy "$1" -o ::kernel8.img ::initrd.img ::cmdline.txt "$WORK"
    # A shell to look around with; and no deadlines, since under emulation one frame may take a minute.
    local extra="systemd.debug_shell=ttyAMA0 systemd.service_watchdogs=0 modprobe.blacklist=i6300esb
        systemd.default_timeout_start_sec=$PATIENCE_S ${2:-}"
    rm -f "$WORK"/{shell.in,qmp.in,qmp.out,serial.sock,vm.pid}
    mkfifo "$WORK"/{shell.in,qmp.in}
    : >"$WORK/shell.out"
    : >"$WORK/qmp.out"
    exec {SHELL_IN}<>"$WORK/shell.in" {QMP_IN}<>"$WORK/qmp.in"
    # A socket's path must be short, so QEMU runs in its folder.
    env -C "$WORK" timeout -s KILL $((6 * PATIENCE_S)) qemu-system-aarch64 -pidfile vm.pid \
        -M virt -cpu cortex-a53 -m 512 -nic none -display none -no-reboot \
        -kernel kernel8.img -initrd initrd.img -append "$(cat "$WORK/cmdline.txt") ${extra//$'\n'/}" \
        -drive "file=${1//,/,,},format=raw,if=virtio" \
        -device "virtio-gpu-pci,xres=${SCREEN[0]},yres=${SCREEN[1]}" -device i6300esb \
        -device virtio-tablet-pci -device virtio-keyboard-pci \
        -chardev pipe,id=shell,path=shell -serial chardev:shell \
        -chardev pipe,id=qmp,path=qmp -mon chardev=qmp,mode=control \
        -chardev socket,id=port,path=serial.sock,server=on,wait=off -device pci-serial,chardev=port &
    VM_JOB=$!
    qmp qmp_capabilities
    await "$WORK/shell.out" '# '
}

# As when the ignition is cut.
vm_kill() {
    [ -n "${VM_JOB:-}" ] || return 0
    kill -KILL "$(cat "$WORK/vm.pid" 2>/dev/null)" 2>/dev/null || kill "$VM_JOB" 2>/dev/null || true
    wait "$VM_JOB" 2>/dev/null || true
    exec {SHELL_IN}>&- {QMP_IN}>&-
    VM_JOB=
}

vm_is_running() {
    kill -0 "$VM_JOB" 2>/dev/null
}

# Waits for the pattern $2 to appear in the file $1.
await() {
    local deadline=$((SECONDS + PATIENCE_S))
    until grep -aq -- "$2" "$1"; do
        vm_is_running || fail "QEMU has ended"
        [ $SECONDS -lt $deadline ] || fail "no '$2' in $1 within $PATIENCE_S s"
        sleep 0.3
    done
}

# qmp COMMAND [JSON]
qmp() {
    local id=$EPOCHREALTIME
    echo "{\"execute\": \"$1\", \"arguments\": ${2:-{\}}, \"id\": \"$id\"}" >&"$QMP_IN"
    await "$WORK/qmp.out" "\"$id\""
    not grep -a '"error"' "$WORK/qmp.out" || fail "QEMU refused $1"
}

# Prints what the shell command $1 prints in the guest.
guest() {
    local id=${EPOCHREALTIME//[.,]/}
    echo "echo; echo 'begin' $id; { $1; } 2>&1 | cat; echo 'end' $id" >&"$SHELL_IN"
    await "$WORK/shell.out" "end $id"
    tr -d '\r' <"$WORK/shell.out" | sed -n "/^begin $id/,/end $id/p" | sed '1d;$d'
}

# Saves the screen as $WORK/$1.ppm.
screen_dump() {
    qmp screendump "{\"filename\": \"$1.ppm\"}"
}

# finger X Y [true|false]: moves to a pixel of the panel, then presses or lifts.
finger() {
    local axes=(x y) at=("$1" "$2") events=() i
    for i in 0 1; do
        events+=("{\"type\": \"abs\", \"data\": {\"axis\": \"${axes[i]}\", \"value\": $((at[i] * 32768 / SCREEN[i]))}}")
    done
    [ $# -lt 3 ] || events+=("{\"type\": \"btn\", \"data\": {\"button\": \"left\", \"down\": $3}}")
    qmp input-send-event "{\"events\": [$(IFS=, && echo "${events[*]}")]}"
}
