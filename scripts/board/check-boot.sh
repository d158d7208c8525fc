# shellcheck shell=bash
# Sourced by board-check. The stages that boot the image.

DRAG_PX=120
# Labels keep their places as the view moves, so a fresh render has them elsewhere.
NO_LABELS=labels.enabled=false

check_boot() {
    local card=$WORK/card.img
    cp --sparse=always "$IMAGE" "$card"
    vm_start "$card"
    check_demo
    check_running_system
    vm_kill
    expect "the card is unchanged by a power cut in mid-drive" cmp "$IMAGE" "$card"

    draw_references
    # As Notepad and a Mac would leave them.
    printf '\xef\xbb\xbfversion = 1\r\n%s\r\n' "$NO_LABELS" >"$WORK/fogline.toml"
    printf 'display.rotation = 90\r\n' | cat "$WORK/fogline.toml" - >"$WORK/turned.toml"
    printf 'version = 1\ndisplay.rotaton = 90\n' >"$WORK/mistaken.toml"
    on_card mcopy "$card" -o "$WORK"/{fogline,turned,mistaken}.toml ::
    on_card mcopy "$card" "$DEMO_MAP" "::Töölö map.pmtiles"
    on_card mcopy "$card" "$WORK/turned.toml" "::._Töölö map.pmtiles"
    vm_start "$card" video=Virtual-1:rotate=180
    eventually "it boots again, into the map on the card, inverted as the kernel was told" screen_shows inverted
    check_drag inverted-dragged -"$DRAG_PX" 0
    check_crash
    check_drag turned-dragged 0 "$DRAG_PX"
    check_hangs
    rm "$card"
}

# The console and a notice have a few hundred colours at most.
dump_shows_a_map() {
    screen_dump "$1"
    [ "$(colours "$WORK/$1.ppm")" -gt 5000 ]
}

has_moved_on() {
    dump_shows_a_map demo-2 && [ "$(difference "$WORK"/demo-{1,2}.ppm)" -gt 200 ]
}

# Two events of guidance tell that the vehicle moves, and not only that cells arrive.
is_driving() {
    [ "$(guest 'journalctl -u fogline -o cat | grep -c time_s')" -ge 2 ]
}

check_demo() {
    eventually "the screen shows a map, unattended" dump_shows_a_map demo-1
    eventually "the demo drives" is_driving
    dump_shows_a_map demo-1
    eventually "a second dump shows the map moved on" has_moved_on
}

service() {
    guest "systemctl show --value --property $1 fogline"
}

check_running_system() {
    expect_equal "Fogline is not root" "$(guest "stat -c %U /proc/$(service MainPID)")" fogline
    expect_equal "it has not had to restart" "$(service NRestarts)" 0
    expect_equal "no unit has failed" "$(guest 'systemctl --failed --no-legend')" ''
    expect_equal "all that is mounted from the card is read-only" \
        "$(guest 'grep ^/dev/ /proc/mounts' | awk '{ print $2, substr($4, 1, 2) }' | sort | xargs)" '/ ro /card ro'
    expect_equal "no port is open" "$(guest 'cat /proc/net/tcp* /proc/net/udp* | grep -v local_address')" ''
}

# The first view of a map with no route, and that view DRAG_PX further west.
draw_references() {
    local west view size
    read -r view west < <("$NATIVE" inspect --json "$DEMO_MAP" | jq -r --argjson px "$DRAG_PX" '.bounds as [$w, $s, $e, $n]
        | (($w + $e) / 2) as $lon | (($s + $n) / 2) as $lat | "\($lon),\($lat) \($lon - $px * 360 / 512 / 65536),\($lat)"')
    for size in inverted:800x480 turned:480x800; do
        local render=("$NATIVE" render --map "$DEMO_MAP" --zoom 16 --pitch 55 --size "${size#*:}" --set "$NO_LABELS")
        "${render[@]}" --at "$view" --out "$WORK/${size%:*}.png"
        "${render[@]}" --at "$west" --out "$WORK/${size%:*}-dragged.png"
    done
    mogrify -rotate 180 "$WORK"/inverted*.png
    mogrify -rotate 90 "$WORK"/turned*.png
}

screen_shows() {
    screen_dump "$1"
    pictures_match "$WORK/$1".{ppm,png} || return
    echo "   $(difference "$WORK/$1".{ppm,png}) pixels in 1000 differ from $1.png"
}

# Drags from the middle of the panel by $2, $3, and expects the picture $1.
check_drag() {
    local x=$((SCREEN[0] / 2)) y=$((SCREEN[1] / 2)) step
    expect "the view has yet to match $1.png" not screen_shows "$1"
    finger $x $y true
    for step in 1 2 3 4; do finger $((x + $2 * step / 4)) $((y + $3 * step / 4)); done
    finger $((x + $2)) $((y + $3)) false
    eventually "the map follows a finger by $2, $3" screen_shows "$1"
}

# The card is read-only, and another boot would take a minute.
use_settings() {
    expect_equal "$1 takes the place of fogline.toml" "$(guest "mount --bind /card/$1 /card/fogline.toml")" ''
}

check_crash() {
    use_settings turned.toml
    guest "kill -KILL $(service MainPID)"
    eventually "it starts again after a crash, turned by 90 degrees" screen_shows turned
}

journal_has() {
    [ "$(guest "journalctl -u fogline -o cat | grep -c '$1'")" -gt 0 ]
}

shows_a_notice() {
    not dump_shows_a_map "$1" && [ "$(colours "$WORK/$1.ppm")" -gt 50 ]
}

has_hardware_watchdog() {
    [ "$(guest 'cat /sys/class/watchdog/watchdog0/state')" = active ]
}

check_hangs() {
    use_settings mistaken.toml
    guest "systemctl service-watchdogs yes; kill -STOP $(service MainPID)"
    eventually "systemd ends it when it hangs" journal_has 'Watchdog timeout'
    guest 'systemctl service-watchdogs no'
    eventually "it starts again, and finds a mistake in the settings" journal_has rotaton
    eventually "the screen has a notice in place of the map" shows_a_notice mistake

    # QEMU's watchdog stands in for the Pi's. It is started only now, lest a busy machine trip it.
    guest 'modprobe i6300esb; systemctl daemon-reload'
    eventually "systemd takes the hardware watchdog" has_hardware_watchdog
    echo 'echo 0 >/proc/sys/kernel/panic; echo c >/proc/sysrq-trigger' >&"$SHELL_IN"
    eventually "the watchdog resets the machine when the kernel stops" grep -aq '"WATCHDOG"' "$WORK/qmp.out"
}

check_scenarios() {
    local card=$WORK/card.img
    cp --sparse=always "$IMAGE" "$card"
    printf 'version = 1\nlisten = "serial:/dev/ttyS0@115200"\n' | on_card mcopy "$card" -o - ::fogline.toml
    vm_start "$card"
    expect "the scenarios pass over a serial line" env -C "$WORK" "$NATIVE" hil "$PWD/tests/scenarios" \
        --target unix:serial.sock --no-frame-limits --wait "$PATIENCE_S" --timeout "$PATIENCE_S" --report report.html
    rm "$card"
}
