# shellcheck shell=bash
# Sourced by board-check. The stages that run the binaries under qemu-user.

CEILINGS=$PWD/scripts/board/shader-ceilings.tsv
CYCLES=$PWD/src/cli/estimate/shader-cycles.tsv

# on_gpu DRIVER ARGUMENT...: runs Fogline on the image's Mesa, with a shim for the kernel's driver.
on_gpu() {
    local variable variables=()
    for variable in "LD_PRELOAD=$SHIMS/lib$1_noop_drm_shim.so" "MESA_LOADER_DRIVER_OVERRIDE=$1" \
        "__EGL_VENDOR_LIBRARY_FILENAMES=$SYSTEM/usr/share/glvnd/egl_vendor.d/50_mesa.json" \
        MESA_SHADER_CACHE_DISABLE=true MESA_GLES_VERSION_OVERRIDE=2.0 MESA_DEBUG=1; do
        variables+=(-E "$variable")
    done
    timeout -s KILL "$PATIENCE_S" qemu-aarch64-static -cpu cortex-a53 -L "$SYSTEM" "${variables[@]}" \
        "$FOGLINE_OUT/arm64/fogline" "${@:2}"
}

check_gpus() {
    SYSTEM=$(system_tree)
    SHIMS=$(debian_tree shim "$SUITE" arm64 =mesa-drm-shim)/usr/lib/aarch64-linux-gnu
    make_drive
    check_driver vc4 VC4 pi3
    check_driver v3d V3D pi4
    check_driver panfrost Mali pi4
    # A draw would hang on this shim.
    LIMA_DEBUG=precompile examine lima Mali4 --link-only

    on_gpu vc4 bench --camera "$WORK/drive.csv" --set gpu.max_texture_px=4096 --set atlas.size_px=4096 \
        --set budget.total_mib=256 >"$WORK/control.log" 2>&1 || true
    expect "the control, an atlas too large for vc4, is seen as a GL error" has_gl_errors "$WORK/control.log" >/dev/null
    check_instruction_counts
    check_cycle_counts
}

# In fog and out of it, near and far, over imagery and by night; a map that is slow to come, and so is blurred;
# and a route over a bridge.
make_drive() {
    printf '%s\n' lon,lat,zoom,bearing,pitch 24.94,60.169,{14.5,14.5,18,18},0,60 24.955,60.177,{15,15,18,18},0,60 >"$WORK/drive.csv"
    printf '%s\n' lon,lat,zoom,bearing,pitch 24.94,60.169,16,{1..240},60 >"$WORK/slow.csv"
    printf '%s\n' lon,lat,zoom,bearing,pitch 24.95,60.1765,17,{60..62},60 >"$WORK/bridge.csv"
    echo '{"type": "LineString", "coordinates": [[24.95025, 60.1752], [24.95, 60.1778]]}' >"$WORK/bridge.json"
    convert -size 256x256 pattern:checkerboard -alpha set -channel A -evaluate set 30% "PNG32:$WORK/tile.png"
    env -C "$WORK" sqlite3 imagery.mbtiles "
        CREATE TABLE metadata (name, value);
        CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);
        INSERT INTO metadata VALUES ('format', 'png');
        INSERT INTO tiles VALUES (10, 582, 727, readfile('tile.png'));"
    # A slope of 255 m, in Terrarium.
    convert -size 256x256 'gradient:rgb(128,0,0)-rgb(128,255,0)' "PNG24:$WORK/slope.png"
    cp "$WORK"/{imagery,terrain}.mbtiles
    env -C "$WORK" sqlite3 terrain.mbtiles "UPDATE tiles SET tile_data = readfile('slope.png')"
}

has_gl_errors() {
    grep -iE 'error|fail' "$1"
}

check_driver() {
    local driver=$1 log=$WORK/$1-drive.log
    local drive=(bench --board "$3" --route assets/demo/route.json --guidance --fog assets/demo/fog.geojson)
    VC4_DEBUG=shaderdb V3D_DEBUG=shaderdb examine "$driver" "$2"
    {
        MESA_GLSL=useprog on_gpu "$driver" "${drive[@]}" --camera "$WORK/drive.csv" --imagery "$WORK/imagery.mbtiles" &&
            MESA_GLSL=useprog on_gpu "$driver" "${drive[@]}" --camera "$WORK/drive.csv" --theme night &&
            MESA_GLSL=useprog on_gpu "$driver" "${drive[@]}" --camera "$WORK/slow.csv" --paced --set storage.delay_ms=300 &&
            MESA_GLSL=useprog on_gpu "$driver" bench --board "$3" --camera "$WORK/bridge.csv" --route "$WORK/bridge.json"
    } >"$log" 2>&1 || fail "the drive failed on $driver; see $log"
    expect "$driver: a drive has no GL or compile error" not has_gl_errors "$log"
    # Each program is selected once as it is made. The four runs number them alike.
    expect_equal "$driver: the drive uses every program of the profile $3" \
        "$(grep -o 'glUseProgram([0-9]*)' "$log" | sort | uniq -c | awk '$1 > 4 { used++ } END { print NR - used, (NR > 10) }')" '0 1'

    on_gpu "$driver" "${drive[@]}" --camera "$WORK/drive.csv" --imagery "$WORK/imagery.mbtiles" \
        --terrain "$WORK/terrain.mbtiles" >"$log" 2>&1 || fail "the drive on terrain failed on $driver; see $log"
    expect "$driver: nor has a drive on terrain" not has_gl_errors "$log"
}

# examine DRIVER NAME [OPTION]. A shim draws no pixels, so the doctor's own verdict is of no use.
examine() {
    local report=$WORK/$1.json
    on_gpu "$1" doctor --json "${@:3}" >"$report" 2>"$WORK/$1.log" || true
    expect "$1: it is the driver in use" grep -q "$2" <(jq -r .gl.description "$report")
    expect_equal "$1: all $(jq '.gl.shaders | length' "$report") variants compile" \
        "$(jq -r '.gl.shaders[] | select(.error) | "\(.name): \(.error)"' "$report")" ''
    expect "$1: the driver has no complaint" not has_gl_errors <(cat "$WORK/$1.log" && jq -r '.gl.shaders[].messages[]' "$report")
}

# A row for each variant, with its longest vertex and fragment shader on each driver.
instruction_counts() {
    jq -rs 'def most($stage): [.messages[] | capture("SHADER_(\($stage)) shader: (?<n>[0-9]+) inst").n | tonumber] | max;
        map(.gl.shaders) | transpose[] | [.[0].name, (.[] | most("VERTEX|VARYING|POSITION"), most("FRAGMENT"))] | @tsv' \
        "$WORK"/{vc4,v3d,panfrost,lima}.json
}

check_instruction_counts() {
    instruction_counts | tee "$WORK/instructions.tsv"
    expect_equal "every count is known, and within its ceiling" "$(awk -F '\t' '
        NR == FNR { for (i = 2; i <= NF; i++) ceiling[$1, i] = $i; next }
        { for (i = 2; i <= 9; i++) if (!($i > 0 && $i <= ceiling[$1, i] + 0)) print $1, "column", i, "is", $i }
        ' "$CEILINGS" "$WORK/instructions.tsv")" ''
    # vc4 switches threads only at a texture fetch, so a shader with none always has one.
    expect_equal "vc4: the ground's and the buildings' fragment shaders that fetch keep two threads" \
        "$(jq -c '[.gl.shaders[] | select(.name | test("^(building|fill) .*(FACADES|FOG|PATTERNS)|^(imagery|gas_)")).messages[]
            | capture("FRAGMENT shader: .* (?<n>[0-9]) threads").n] | unique' "$WORK/vc4.json")" '["2"]'
}

# The table that `fogline estimate` is built with. On lima an instruction takes one cycle.
cycle_counts() {
    printf '%s\t' '# Cycles of each variant' 'vc4 binning' vertex fragment 'lima vertex'
    echo fragment
    jq -rs 'def most($stage; $unit): [.messages[]
            | capture("SHADER_\($stage) shader: (.* )?(?<n>[0-9]+) \($unit)").n | tonumber] | max;
        map(.gl.shaders) | transpose[] | [.[0].name, (.[0] | most("COORD", "VERTEX", "FRAGMENT"; "estimated-cycles")),
            (.[1] | most("VERTEX", "FRAGMENT"; "inst"))] | @tsv' "$WORK"/{vc4,lima}.json
}

check_cycle_counts() {
    cycle_counts >"$WORK/shader-cycles.tsv"
    expect "the estimate's cycles are the compilers'; if not, copy $WORK/shader-cycles.tsv over them" \
        diff "$CYCLES" "$WORK/shader-cycles.tsv"
}

check_armv7() {
    local system view=(render --at '24.9400,60.1690' --zoom 17 --pitch 55 --fog assets/demo/fog.geojson)
    scripts/cross-build armhf >/dev/null 2>"$WORK/build.log" || fail "$(tail -40 "$WORK/build.log")"
    # The oldest Debian that the package is meant for. Its llvmpipe draws wrongly under qemu-arm.
    system=$(debian_tree mesa bookworm armhf libgbm1 libegl1 libegl-mesa0 libgles2 libgl1-mesa-dri)
    expect "the armv7 binary renders" timeout -s KILL "$PATIENCE_S" qemu-arm-static -cpu cortex-a7 -L "$system" \
        -E "__EGL_VENDOR_LIBRARY_FILENAMES=$system/usr/share/glvnd/egl_vendor.d/50_mesa.json" \
        -E MESA_GLES_VERSION_OVERRIDE=2.0 -E GALLIUM_DRIVER=softpipe -E DRAW_USE_LLVM=0 \
        "$FOGLINE_OUT/armhf/fogline" "${view[@]}" --out "$WORK/armv7.png"
    GALLIUM_DRIVER=softpipe "$NATIVE" "${view[@]}" --out "$WORK/native.png"
    expect "its frame is this machine's, but for $(difference "$WORK"/{armv7,native}.png) pixels in 1000" \
        pictures_match "$WORK"/{armv7,native}.png
}
