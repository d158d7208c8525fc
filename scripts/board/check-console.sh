# shellcheck shell=bash
# Sourced by board-check. A first run at a desk: a monitor, a keyboard, and things going wrong.

CARD_UNIT=/etc/systemd/system/fogline.service.d/card.conf

check_console() {
    local card=$WORK/card.img SCREEN=(1920 1080)
    cp --sparse=always "$IMAGE" "$card"
    echo 'benchmark = true' | on_card mcopy "$card" -o - ::fogline.toml
    # A notice is drawn far sooner than a map, and has the screen and the keys in the same way.
    echo 'nonsense' | on_card mcopy "$card" -o - ::mistaken.toml
    printf '[Service]\nExecStart=\nExecStart=/usr/bin/fogline drive --output kms --settings /card/fogline.toml\n' |
        on_card mcopy "$card" -o - ::as-packaged.conf
    vm_start "$card"
    check_benchmark
    use_settings mistaken.toml
    check_failure_before_gl
    check_terminals
    check_second_hang
    rm "$card"
}

screen_size() {
    screen_dump "$1"
    identify -format %wx%h "$WORK/$1.ppm"
}

# The console has the monitor's own mode, and Fogline a smaller one.
console_has_the_screen() {
    [ "$(screen_size "$1")" = "${SCREEN[0]}x${SCREEN[1]}" ]
}

page_has_the_screen() {
    not console_has_the_screen "$1" && shows_a_notice "$1"
}

check_benchmark() {
    eventually "the benchmark gives its result" journal_has frames_per_second
    guest 'journalctl -u fogline -o cat --all | grep frames_per_second' >"$WORK/benchmark.json"
    expect "it has timed frames on the screen, and no probe has failed" \
        jq -e '.ok and .benchmark.is_on_screen and .benchmark.frames > 0' "$WORK/benchmark.json"
    expect "the monitor is driven with no more pixels than a Pi 3 can fill" \
        jq -e '.benchmark.size_px | .[0] == 1280 and .[1] <= 800' "$WORK/benchmark.json"
    # By its pixels alone it would have over 200.
    expect "the density follows the monitor's millimetres" journal_has 'for 1[34][0-9] dpi'
    eventually "the result is on the screen" page_has_the_screen benchmark
}

# terminal_has NUMBER PATTERN
terminal_has() {
    [ "$(guest "grep -c '$2' /dev/vcs$1")" = 1 ]
}

check_failure_before_gl() {
    guest "mount --bind /tmp /usr/share/glvnd; kill -KILL $(service MainPID)"
    eventually "with no GL, the console has the error and doctor's findings" \
        terminal_has 1 'Fogline cannot start EGL.*Fault: .*Fix: install Mesa'
    expect "the console has the screen" console_has_the_screen no-gl
    guest 'umount /usr/share/glvnd'
}

# press KEY...: together, by QEMU's names for them.
press() {
    qmp send-key "$(jq -cn '{keys: $ARGS.positional | map({type: "qcode", data: .})}' --args "$@")"
}

in_front() {
    [ "$(guest 'cat /sys/class/tty/tty0/active')" = "$1" ]
}

service_is() {
    [ "$(service ActiveState)" = "$1" ]
}

check_terminals() {
    guest "mount --bind /card/as-packaged.conf $CARD_UNIT; systemctl daemon-reload; kill -KILL $(service MainPID)"
    eventually "the package's service comes to the front on a terminal of its own" in_front tty7
    eventually "it has the screen" page_has_the_screen packaged
    # A terminal echoes only while it is open.
    guest '(sleep 3600 </dev/tty2 >/dev/null 2>&1 &)'
    press z
    press ctrl alt f2
    eventually "Ctrl-Alt-F2 switches terminals" in_front tty2
    expect "a key for the map did not reach its console" not terminal_has 7 z
    eventually "the console has the screen again" console_has_the_screen switched
    press esc
    press z
    eventually "keys reach that console" terminal_has 2 z
    press ctrl alt f7
    eventually "Ctrl-Alt-F7 brings Fogline back, which took no key meanwhile" page_has_the_screen returned
    press esc
    eventually "Escape ends the service, and it stays ended" service_is inactive
    eventually "the terminal from before is in front" in_front tty1
}

hang() {
    eventually "it is running" page_has_the_screen running
    guest "systemctl service-watchdogs yes; kill -STOP $(service MainPID)"
}

check_second_hang() {
    guest "umount $CARD_UNIT; systemctl daemon-reload; rm -f /run/fogline-has-hung; systemctl start --no-block fogline"
    hang
    eventually "after one hang the console has Fogline's last words" terminal_has 1 'has stopped (watchdog)'
    guest 'systemctl service-watchdogs no'
    hang
    eventually "after a second the card reboots" grep -aq guest-reset "$WORK/qmp.out"
}
